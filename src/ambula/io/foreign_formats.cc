#include "ambula/io/foreign_formats.h"

#include <algorithm>
#include <array>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::string_view signature;  // The file starts with this. If it is empty, the file is not text.
  std::string_view extension;  // If this is empty, any will do.
  std::string_view name;
  std::string_view fix;
};

constexpr std::string_view kZip = "PK\3\4";
constexpr std::string_view kHdf5 = "\x89HDF";
constexpr std::string_view kAsCsv = "Save the sheet as CSV UTF-8";
constexpr std::string_view kThroughMne = "Read it with MNE-Python, and save it with raw.save()";
constexpr std::string_view kFromPython =
    "Save it with numpy.savetxt(), or give the array to ambula.Recording in Python";

// The first entry that fits is used.
constexpr auto kForeignFormats = std::to_array<ForeignFormat>({
    {kZip, ".npz", "a NumPy archive", kFromPython},
    {kZip, ".ods", "a LibreOffice workbook", kAsCsv},
    {kZip, ".numbers", "a Numbers workbook", kAsCsv},
    {"\xD0\xCF\x11\xE0", "", "an old Excel workbook", kAsCsv},
    {"\x1F\x8B", "", "compressed with gzip", "Unpack it with gunzip"},
    {"7z\xBC\xAF", "", "a 7-Zip archive", "Unpack it"},
    {"BZh9", "", "compressed with bzip2", "Unpack it"},
    {"\xFD"
     "7zXZ",
     "", "compressed with xz", "Unpack it"},
    {"", ".tar", "a tar archive", "Unpack it"},
    {"<?xml", ".xls", "an Excel workbook", kAsCsv},
    {"<!doctype html", "", "a web page",
     "Download the file itself, and not the page that shows it"},
    {"Rar!", "", "a RAR archive", "Unpack it"},
    {kHdf5, ".nwb", "a Neurodata Without Borders file", "Export its signal as EDF+ or CSV"},
    {kHdf5, "", "an HDF5 file, as g.Recorder writes", "Export it from its program as EDF+ or CSV"},
    {"\x93NUMPY", "", "a NumPy array", kFromPython},
    {"", ".pkl", "a Python pickle", kFromPython},
    {"", ".pickle", "a Python pickle", kFromPython},
    {"PAR1", "", "a Parquet table", "Save it with pandas' to_csv()"},
    {"%PDF", "", "a PDF document", "Give the recording itself"},
    {"#ROSBAG", "", "a ROS bag", "Play it, and record its topic as a ros: source"},
    {"<!DOCTYPE html", "", "a web page",
     "Download the file itself, and not the page that shows it"},
    {"RIFF", ".cnt", "an ANT Neuro recording", "Export it from eego as BrainVision"},
    {"RF64", ".cnt", "an ANT Neuro recording", "Export it from eego as BrainVision"},
    {"RIFF", "", "a sound or a video", "Give the recording of the EEG"},
    {"Version 3.0\0"sv, "", "a Neuroscan recording", kThroughMne},
    {"EEG-1", "", "a Nihon Kohden recording", "Export it from Neurofax as EDF+"},
    {"EEG-2", "", "a Nihon Kohden recording", "Export it from Neurofax as EDF+"},
    {"* MICROMED", "", "a Micromed recording", "Export it from SystemPlus as EDF+"},
    {"", ".cnt", "a Neuroscan recording", kThroughMne},
    {"", ".cdt", "a Curry recording", kThroughMne},
    {"", ".raw", "an EGI recording", kThroughMne},
    {"", ".nedf", "Neuroelectrics' binary format", "Give the .easy file that NIC wrote beside it"},
    {"", ".poly5", "a TMSi recording", "Convert it to EDF+ with TMSi's tools"},
    {"", ".acq", "a BIOPAC recording", "Export it from AcqKnowledge as EDF"},
    {"", ".mat", "a MATLAB file of version 4, or a damaged one", "Save it again with -v7"},
});

}  // namespace

void refuse_pointer(std::string_view head) {
  if (head.starts_with("version https://git-lfs"))
    fail("this is a Git LFS pointer, without the data. Run git lfs pull.");
  // Where a file system has no links, the file holds the link's target, such as ../.git/annex/...
  const std::string_view rest = head.substr(std::min(head.find_first_not_of("./"), head.size()));
  if (rest.starts_with("annex/objects") || rest.starts_with("git/annex"))
    fail("this is a git-annex pointer, without the data. Run datalad get on it.");
}

void refuse_foreign_format(const std::string& path, std::string_view head) {
  refuse_pointer(head);
  const std::string extension = lower_case(filesystem::path(path).extension().string());
  // A workbook is a ZIP archive, whatever its file is called.
  if (head.starts_with(kZip) && (extension.starts_with(".xls") || head.find("xl/") < head.size()))
    fail("this is an Excel workbook, which Ambula does not read. {}.", kAsCsv);
  const bool is_binary = trim(head).find("\0\0"sv) != std::string_view::npos &&
                         !head.starts_with("\xFF\xFE") && !head.starts_with("\0\0\xFE\xFF"sv);
  for (const ForeignFormat& format : kForeignFormats) {
    if ((format.signature.empty() ? is_binary : head.starts_with(format.signature)) &&
        (format.extension.empty() || format.extension == extension))
      fail("this is {}, which Ambula does not read. {}.", format.name, format.fix);
  }
  if (head.starts_with(kZip)) fail("this is a ZIP archive. Unpack it, and give the file inside.");
}

}  // namespace ambula
