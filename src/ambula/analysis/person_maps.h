// What the maps of groups need of one person. It is small, so that the sums of their rhythms need
// not be kept while other people are analysed.
#pragma once

#include "ambula/analysis/learning.h"

namespace ambula {

// Holds a change of power in dB, [band of kMotorBands][channel].
using PowerChange = Matrix;

struct BrainMaps {
  std::vector<std::string> channels;
  std::vector<std::string> classes;
  PowerChange contrast;  // This is of the last class against the first.
  // The rest is set only over all days. These two are [class], against the time before the trials,
  // and are empty for a class without that. A spectrogram is [frequency][time], in dB.
  std::vector<PowerChange> changes;
  std::vector<Matrix> spectrograms;
  Matrix fisher;  // [channel][frequency].
};

struct PersonMaps {
  // These are [day], and are unset where the Day has no such rhythms.
  std::vector<std::optional<BrainMaps>> standing;
  std::vector<std::optional<BrainMaps>> walking;
  // This is over all of a group's days, and stands at the first of them.
  std::vector<std::optional<BrainMaps>> pooled;
};

// Returns Person::maps, or else makes them from the days' rhythms. They are mirrored if the person
// is to be.
std::shared_ptr<const PersonMaps> maps_of(const Person& person);

// Sets Person::maps, and frees the rhythms of every run and day. Their classes keep their names.
void keep_only_maps(Person& person);

// Returns the electrode at the same place over the other hemisphere, as C4 for C3 and Cz for Cz, or
// nothing if its place is not known.
std::optional<std::string> opposite_channel(const std::string& channel);

}  // namespace ambula
