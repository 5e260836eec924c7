// Receives files from the operator's page, and imports them. The originals stay in the study's
// sourcedata/imported. docs/http.md describes the JSON.
#pragma once

#include "ambula/server/setup.h"

namespace ambula::server {

// Appends a piece to a file of a batch, and returns the batch's `folder`.
Json receive_piece(const std::string& study, const Json& piece);
// Describes each recording and model of a batch, with the labels from which to pick classes.
Json inspect_batch(const std::string& study, const Setup& setup, const Json& order);
// Imports one file of a batch for the participant.
Json import_file(const std::string& study, const Setup& setup, const Json& order);

}  // namespace ambula::server
