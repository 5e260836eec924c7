// Earlier releases included these here.
#include "ambula/session/calibration_watch.h"
#include "ambula/session/pipeline.h"
