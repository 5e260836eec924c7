// A sampling rate that a file states in words.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

// Files call their rate by these names, with any case and punctuation.
inline constexpr auto kRateNames = std::to_array<std::string_view>(
    {"samplingfreq", "samplerate", "fs", "srate", "sfreq", "fsample", "samplingrate", "sampfreq",
     "samplingfrequency", "samplefrequency"});

// Parses "256", "256 Hz" or "1kHz". Returns nothing for other text, and for a number such as
// "1,000" that can be read in two ways.
std::optional<double> parse_rate_hz(std::string_view text);

// Returns the different rates in lines such as "# Sample rate (Hz): 250" or "fs = 250, gain = 24".
std::vector<double> rates_stated_in(std::span<const std::string> lines);

}  // namespace ambula
