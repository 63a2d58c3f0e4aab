#include "mesh/footprint.h"
