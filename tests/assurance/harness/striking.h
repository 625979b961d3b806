/* What the two campaigns of upsets share: fenced memory, and a copy of the run for each flip. */
#ifndef STRIKING_H
#define STRIKING_H

#include "script.h"

#define MOST_BYTES 262144U /* of a script, a save or a block */

/* A campaign numbers its other outcomes from OWN_OUTCOMES on. */
enum { CRASHED, HUNG, OWN_OUTCOMES };

/* Zeros that end where a fence begins. Any access there, or well before them, is a crash. */
void *fenced(size_t bytes);

/* The script in a file, with `*planner` set up in fenced memory from its opening. */
script open_script(const char *path, slp_planner **planner, size_t *bytes);

void flip(uint8_t *memory, size_t bit);

/* Forks. The copy gets true, and must _exit with its outcome within `hang_us` of processor time.
 * The original gets false once that outcome has been added to `counts`. */
bool is_copy(size_t *counts, int hang_us);

void print_counts(const size_t *counts, int outcomes);

#endif
