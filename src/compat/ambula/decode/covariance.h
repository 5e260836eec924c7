// This is the path that release 0.1 had.
#pragma once

#include "ambula/decode/decoder.h"
#include "ambula/geometry/covariance.h"
