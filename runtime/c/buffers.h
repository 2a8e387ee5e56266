/* Check the buffers that an app hands to a public function, and describe them to the kernels. */
#ifndef LUTMORPH_BUFFERS_H
#define LUTMORPH_BUFFERS_H

#include "internal.h"

/* An image and the place for its result, which do not overlap. */
typedef struct {
    lmi_view in, out;
    void *copy; /* of the image, if the app's buffers did overlap; free it */
} lmi_pair;

lm_status lmi_pair_of(const lm_image *in, const lm_image *out, int threads, lmi_pair *pair);

/* An image, and a plane beside it with one value of `bytes` for each pixel. */
lm_status lmi_image_and_plane(const lm_image *in, const void *values, idx stride, idx bytes, int threads,
                              lmi_pair *pair);

int lmi_is_footprint(const lm_footprint *footprint);

/* A null table stands for an operator that needs none. */
lmi_job lmi_job_for(const lm_table *table, int threads);

#endif
