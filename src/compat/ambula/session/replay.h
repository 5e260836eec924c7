// Earlier releases included this here.
#include "ambula/session/guard.h"
