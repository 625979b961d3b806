/* The saved-state reader: the bytes as they are, and then with their size and CRC put right. */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "exercise.h"
#include "mending.h"

static void restore(const uint8_t *saved, size_t size) {
    slp_capacity capacity;
    slp_planner *planner = NULL;
    const bool whole = slp_saved_capacity(saved, size, &capacity) == SLP_OK;
    const size_t needed = whole ? slp_workspace_bytes(&capacity) : 0U;
    const size_t bytes = (needed < MOST_WORKSPACE_BYTES) ? needed : MOST_WORKSPACE_BYTES;
    void *memory = malloc(bytes);
    const slp_status status = slp_restore(memory, bytes, saved, size, &planner);
    SLP_ASSERT(restore_in_slices(memory, bytes, saved, size, &planner) ==
               ((status == SLP_OK) ? SLP_DONE : status));
    if (status == SLP_OK) {
        exercise(planner);
    }
    free(memory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint8_t *mended = memcpy(malloc(size), data, size);
    mend_save(mended, size);
    if (memcmp(mended, data, size) != 0) {
        restore(data, size);
    }
    restore(mended, size);
    free(mended);
    return 0;
}
