/* The message of each status. */
#include "include/lutmorph.h"

const char *lm_strerror(lm_status status) {
    switch (status) {
    case LM_OK: return "no error";
    case LM_ERROR_ARGUMENT: return "a pointer is null or misaligned, or the thread count is negative";
    case LM_ERROR_MEMORY: return "out of memory";
    case LM_ERROR_FILE: return "the table file cannot be read";
    case LM_ERROR_NOT_A_TABLE: return "not a raw table nor a compact one; make one with `lutgen export`";
    case LM_ERROR_VERSION: return "the table has a format version that this library does not read";
    case LM_ERROR_DAMAGED: return "the table is cut short or damaged";
    case LM_ERROR_IMAGE: return "the images need one size and format, and strides that hold a row";
    case LM_ERROR_FOOTPRINT: return "the footprint is empty or too large";
    case LM_ERROR_CANCELLED: return "cancelled";
    case LM_ERROR_NEEDS_RANKS: return "a compact table orders colours but holds no ranks; use a raw one";
    case LM_ERROR_NO_THRESHOLD: return "select needs a rank below 2^24, or a learned table";
    case LM_ERROR_OPTION: return "grow must be 0 or more, area 1 or more, and connectivity 4 or 8";
    }
    return "unknown status";
}
