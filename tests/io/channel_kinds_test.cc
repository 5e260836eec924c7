#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "ambula/core/text.h"
#include "ambula/io/conventions.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/decoded_channels.h"
#include "ambula/io/formats/lsl_description.h"
#include "ambula/io/memory_recording.h"
#include "ambula/io/writer.h"
#include "support/support.h"

namespace ambula {
namespace {

using enum ChannelKind;
using test::refuses;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Names = std::vector<std::string>;
using Trace = std::vector<float>;

constexpr double kRateHz = 128;
constexpr size_t kSamples = 2048;

Trace made(const std::function<double(size_t)>& value) {
  Trace samples(kSamples);
  for (size_t s = 0; s < kSamples; ++s) samples[s] = static_cast<float>(value(s));
  return samples;
}

Trace noise(double std_uv = 10) {
  Random random(1);
  return made([&](size_t) { return std_uv * random.normal(); });
}

struct Column {
  std::string name;
  Trace samples = noise();
  std::string type;
  std::string unit = "uV";
};

// In segments of a second, so that judging takes several chunks.
std::unique_ptr<RecordingReader> open(const std::vector<Column>& columns,
                                      const Names& montage = {}) {
  RecordingInfo info{.sampling_rate_hz = kRateHz};
  for (size_t second = 0; second < kSamples / kRateHz; ++second)
    info.segments.push_back({2.0 * second, static_cast<size_t>(kRateHz)});
  for (const Column& column : columns)
    info.channels.push_back({column.name, kEeg, column.unit, kRateHz});
  return apply_conventions(
      with_declared_types(read_from_memory(info, each(columns, &Column::samples)),
                          each(columns, &Column::type)),
      {.montage = montage}, nullptr);
}

// Beside a sound electrode.
ChannelKind kind_of(const Column& column, const Names& montage = {}) {
  return open({{"Cz"}, column}, montage)->info().channels[1].kind;
}

Names eeg_names(const RecordingInfo& info) {
  Names names;
  for (const Channel& channel : info.channels) {
    if (channel.kind == kEeg) names.push_back(channel.name);
  }
  return names;
}

TEST(Kinds, ElectrodesStayEegWithoutAWarning) {
  for (const std::string& name :
       split("Fc5.,FCC3h,AFp1,POO10h,OI1h,T3,M1,Iz,E12,E257,A1,A32,C17,D9,H32,Ch1,ch 12,Channel_3,"
             "chan 1,EXG Channel 0,EEG 001,EEG0,eeg:C3,EEG.AF3,RAW_TP9,EEG Fp2-Ref,Fp1-F7,C3A2,"
             "EEG Fpz-Cz,TP9 (left ear),17,3Z,2LB,Z4,Electrode 5,EEG left temple",
             ',')) {
    const auto reader = open({{"Pz"}, {name}});
    EXPECT_EQ(reader->info().channels[1].kind, kEeg) << name;
    EXPECT_THAT(reader->info().warnings, IsEmpty()) << name;
  }
}

TEST(Kinds, VendorsOtherColumnsAreNotEegEvenIfTypedSo) {
  for (const std::string& name :
       split("x_dir,z_dir,AccelX,Accelerometer_Y,ACC_Z,ACC32,acc1,GyroY,GYROX,Gyroscope Z,MOT.Q0,"
             "MOT.CounterMems,MagX,X,SampleCounter,Packet Counter,EEG.Counter,CNT,Sample Index,"
             "OriginalTimestamp,EEG.Battery,Battery Level,EEG.Interpolated,EEG.RawCq,RAW_CQ,CQ_AF3,"
             "CQ.Overall,EQ.F7,HSI_TP9,HeadBandOn,Link Quality,Validation Indicator,Digital IOs,"
             "Alpha_TP9,POW.AF3.BetaL,PM.Focus.Scaled,Mellow,Optics1,PPG_IR,Heart_Rate,Right AUX,"
             "Analog Channel 0,SYNC,Sampling Rate,C3 impedance,EXG1,POL DC01",
             ',')) {
    for (const char* type : {"", "EEG"}) {
      const auto reader = open({{"Cz"}, {name, noise(), type}});
      EXPECT_EQ(reader->info().channels[1].kind, kOther) << name;
      EXPECT_THAT(reader->info().warnings, Contains(HasSubstr("--kinds \"" + name + "=eeg\"")));
    }
  }
  EXPECT_EQ(kind_of({"MarkerValueInt"}), kTrigger);
  EXPECT_EQ(kind_of({"VEOGu"}), kEog);
}

TEST(Kinds, AnUnknownNameIsEegOnlyByItsTypeOrWithoutAKnownOne) {
  EXPECT_EQ(kind_of({"Knee"}), kOther);
  EXPECT_EQ(kind_of({"Гироскоп"}), kOther);
  EXPECT_EQ(kind_of({"LMast", noise(), "EEG"}), kEeg);
  const auto own = open({{"front"}, {"back"}, {"ticks", made([](size_t s) { return s; })}});
  EXPECT_EQ(eeg_names(own->info()), (Names{"front", "back"}));
  EXPECT_THAT(own->info().warnings, Contains(HasSubstr("No channel has an electrode's name")));
}

TEST(Kinds, ATypeOrAUnitRulesAChannelOut) {
  EXPECT_EQ(kind_of({"Ch9", noise(), "SampleCounter"}), kOther);
  EXPECT_EQ(kind_of({"Fp1", noise(), "EOG"}), kEog);
  EXPECT_EQ(kind_of({"Ch9", noise(), "", "deg/s"}), kOther);
  EXPECT_EQ(kind_of({"C3", noise(), "high quality AgCl electrode"}), kEeg);
  EXPECT_EQ(eeg_names(open({{"1", noise(), "EEG"}, {"2", noise(), "Bend"}, {"3"}})->info()),
            (Names{"1", "3"}));
}

TEST(Kinds, AStreamOfQualitiesIsNotEegWhateverItsLabels) {
  const auto kind_in = [](std::string_view type) {
    return parse_lsl_description(
               fmt::format("<info><type>{}</type><channel_count>1</channel_count><channel_format>"
                           "float32</channel_format><desc><channels><channel><label>AF3</label>"
                           "</channel></channels></desc></info>",
                           type))
        .channels[0]
        .kind;
  };
  for (const char* type : {"EEG-Quality", "Impedance", "Accelerometer"})
    EXPECT_EQ(kind_in(type), kOther) << type;
  for (const char* type : {"EEG", "signal", "ExG", "EEG+Accel"})
    EXPECT_EQ(kind_in(type), kEeg) << type;
}

TEST(Kinds, CountersRampsAndCodesUnderANeutralNameAreNotEeg) {
  Random random(2);
  const std::vector<std::function<double(size_t)>> contents{
      [](size_t s) { return s; },
      [](size_t s) { return s % 16; },
      [](size_t s) { return 255 - s / 12 % 256; },
      [](size_t s) { return 86'400 + s / kRateHz; },
      [](size_t s) { return 1.7e9 + s / kRateHz; },
      [&](size_t s) { return s + 0.9 * random.uniform(); },
      [](size_t s) { return s > 1500 && s < 1510 ? 7 : 0; },
      [](size_t s) { return s % 120 == 0 ? s : 0; },
      [](size_t s) { return s < 1000 ? 73.333 : 66.667; },
      [&](size_t) { return random.below(5); }};
  for (size_t i = 0; i < contents.size(); ++i) {
    EXPECT_EQ(kind_of({"Ch9", made(contents[i]), "EEG"}), kOther) << i;
    EXPECT_EQ(kind_of({"C3", made(contents[i])}), kEeg) << i;
  }
}

TEST(Kinds, ADeadElectrodeIsStillAnElectrode) {
  Random random(3);
  const std::vector<std::function<double(size_t)>> contents{
      [](size_t) { return 0; },
      [](size_t) { return NAN; },
      [](size_t) { return 187'500; },
      [](size_t s) { return s / 300 % 2 == 0 ? 187'500 : -187'500; },
      [&](size_t) { return random.below(3) - 1.0; },
      [&](size_t) { return 0.01 * random.normal(); },
      [&](size_t) { return std::round(2 * random.normal()); },
      [&](size_t s) { return s < 1000 ? 0 : 10 * random.normal(); },
      [&](size_t s) { return 5e4 * std::exp(s / -100.0) + 5 * random.normal(); },
      [](size_t s) { return 300 * std::sin(2.45 * s); }};
  for (size_t i = 0; i < contents.size(); ++i) {
    for (const char* name : {"Ch9", ""}) EXPECT_EQ(kind_of({name, made(contents[i])}), kEeg) << i;
  }
}

TEST(Kinds, ATableWithoutHeadingsKeepsOnlyItsCap) {
  const Trace zeros(kSamples);
  const auto reader = open({{"", made([](size_t s) { return s % 256; })},
                            {""},
                            {""},
                            {""},
                            {"", zeros},
                            {"", noise(0.01)},
                            {"", zeros},
                            {"", made([](size_t s) { return 1.7e9 + s / kRateHz; })},
                            {"", zeros}});
  EXPECT_EQ(eeg_names(reader->info()), (Names{"#1", "#2", "#3", "#4"}));
}

TEST(Kinds, LookingAheadLosesNoSample) {
  const auto reader = open({{"Ch1"}, {"Ch2", Trace(kSamples)}});
  Trace read;
  for (SampleChunk chunk; reader->next(chunk);) {
    EXPECT_EQ(chunk.segment, read.size() / kRateHz);
    read.insert(read.end(), chunk.samples[0].begin(), chunk.samples[0].end());
  }
  EXPECT_EQ(read, noise());
}

TEST(Kinds, TheUserOverrulesEveryRule) {
  EXPECT_EQ(kind_of({"EXG1"}, {"exg1 = EEG"}), kEeg);
  EXPECT_EQ(kind_of({"Ch9", made([](size_t s) { return s; }), "misc"}, {"Ch9=eeg"}), kEeg);
  EXPECT_EQ(kind_of({"Fp1"}, {"Fp1=eog"}), kEog);
  EXPECT_EQ(kind_of({"x_dir"}, {"Cz", "AUX", "AUX=eeg"}), kEeg);
  EXPECT_THAT(open({{"Cz"}, {"x_dir"}}, {"x_dir=other"})->info().warnings, IsEmpty());
  EXPECT_TRUE(refuses([] { kind_of({"Fp1"}, {"Fp1=eye"}); }, {"Fp1", "eye", "eog"}));
  EXPECT_TRUE(refuses([] { kind_of({"Fp1"}, {"Fp2=eog"}); }, {"Fp2=eog", "missing", "Cz, Fp1"}));
}

TEST(Kinds, AWrittenFileKeepsWhatTheUserGave) {
  for (const std::string extension : {".vhdr", ".edf", ".gdf"}) {
    const std::string path = test::scratch_path("given" + extension);
    write_recording(path, [] {
      return open({{"Cz"}, {"EXG1"}, {"Knee"}, {"Fp1"}, {"GyroX"}},
                  {"EXG1=eeg", "Knee=eeg", "Fp1=eog"});
    });
    EXPECT_EQ(eeg_names(open_recording(path)->info()), (Names{"Cz", "EXG1", "Knee"})) << extension;
  }
}

TEST(Kinds, TheTypesOfABidsTableAreFollowed) {
  const std::string path = test::scratch_path("sub-1_eeg.csv");
  write_file(path, "t,Cz,Fp1,LMast,x_dir\n0,1,2,3,4\n0.01,1,2,3,4\n");
  EXPECT_EQ(eeg_names(open_recording(path)->info()), (Names{"Cz", "Fp1"}));
  write_file(test::scratch_path("sub-1_channels.tsv"),
             "name\tunits\ttype\nFP1\t\tVEOG\nCz\tuV\tEEG\nLMast\tuV\tEEG\nx_dir\tuV\tEEG\n");
  EXPECT_EQ(eeg_names(open_recording(path)->info()), (Names{"Cz", "LMast"}));
}

TEST(Kinds, OnlyASensorsNameIsProofAgainstAModel) {
  const auto reader = open({{"Cz"}, {"GyroX"}, {"Knee"}, {"EMG"}, {"EXG1"}});
  const std::vector<Channel>& channels = reader->info().channels;
  EXPECT_FALSE(find_non_eeg(Names{"CZ"}, channels).warning);
  EXPECT_TRUE(find_non_eeg(Names{"CZ", "GYROX"}, channels).is_certain);
  const NonEegChannels doubted = find_non_eeg(Names{"KNEE", "EMG", "EXG1"}, channels);
  EXPECT_THAT(doubted.warning.value_or(""), HasSubstr("Knee, EMG, EXG1"));
  EXPECT_FALSE(doubted.is_certain);
  EXPECT_FALSE(
      find_non_eeg(Names{"GYROX"}, open({{"GyroX"}}, {"GyroX=eeg"})->info().channels).warning);
}

}  // namespace
}  // namespace ambula
