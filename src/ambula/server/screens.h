// What the participant's display shows, as JSON: a phase of the run, or a screen that tells them
// what is happening. docs/http.md lists the fields.
#pragma once

#include "ambula/core/json.h"
#include "ambula/server/language.h"
#include "ambula/session/live_run.h"

namespace ambula::server {

struct DisplayOptions {
  Language language;
  bool speaks = false;     // The display reads each cue aloud.
  bool has_device = true;  // Without one, the instructions do not warn of it.
};

// Returns the protocol's own instructions, or else those for the imagery that it asks for.
std::vector<std::string> instructions_of(const Protocol& protocol);

// These give English texts.
Json briefing_screen(const Protocol& protocol);
Json screen_of(const PreparedRun& plan, const RunState& state);
// Returns at the run's next phase, or after a moment, so that a page can ask again at once.
Json next_screen(const LiveRun& run);

// Returns lines for a run's log that say what the participant read and heard.
std::vector<Note> notes_on(const DisplayOptions& options);

// Translates a screen, fills in the `values` that its lines name, and adds the texts that the page
// itself needs.
Json for_participant(Json screen, const DisplayOptions& options);

}  // namespace ambula::server
