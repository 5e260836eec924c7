// This is the path that release 0.1 had.
#pragma once

#include "ambula/recipe/spans.h"
