#include "internal.h"

#define KERNELS lmi_kernels_portable
#include "kernels/all.inc"
