// Earlier releases included this here.
#include "ambula/device/supervised_device.h"
