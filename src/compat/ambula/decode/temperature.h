// This is the path that release 0.1 had.
#pragma once

#include "ambula/classify/temperature.h"
#include "ambula/core/tensors.h"
#include "ambula/decode/decoder.h"
