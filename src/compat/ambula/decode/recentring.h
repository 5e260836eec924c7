// This is the path that release 0.1 had.
#pragma once

#include "ambula/decode/rest_share.h"
#include "ambula/geometry/recentring.h"
