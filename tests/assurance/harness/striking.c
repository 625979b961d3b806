#include "striking.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "asserting.h"

#define FENCE_BYTES (1U << 30)

void *fenced(size_t bytes) {
    uint8_t *all = mmap(NULL, (2UL * FENCE_BYTES) + MOST_BYTES, PROT_NONE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    SLP_ASSERT((all != MAP_FAILED) && (bytes <= MOST_BYTES));
    SLP_ASSERT(mprotect(&all[FENCE_BYTES], MOST_BYTES, PROT_READ | PROT_WRITE) == 0);
    return &all[FENCE_BYTES + MOST_BYTES - bytes];
}

script open_script(const char *path, slp_planner **planner, size_t *bytes) {
    static uint8_t text[MOST_BYTES];
    FILE *file = fopen(path, "rb");
    script rest = {text, fread(text, 1U, sizeof(text), file)};
    opening given;
    SLP_ASSERT((fclose(file) == 0) && (rest.left < sizeof(text)));
    script_open(&rest, &given);
    *bytes = slp_workspace_bytes(&given.capacity);
    SLP_ASSERT(slp_init(fenced(*bytes), *bytes, &given.capacity, &given.model, &given.state,
                        planner) == SLP_OK);
    return rest;
}

void flip(uint8_t *memory, size_t bit) {
    memory[bit / 8U] ^= (uint8_t)(1U << (bit % 8U));
}

bool is_copy(size_t *counts, int hang_us) {
    const pid_t child = fork();
    int status = 0;
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        setitimer(ITIMER_PROF,
                  &(struct itimerval){.it_value = {hang_us / 1000000, hang_us % 1000000}}, NULL);
        return true;
    }
    SLP_ASSERT((child > 0) && (waitpid(child, &status, 0) == child));
    if (WIFSIGNALED(status)) {
        counts[(WTERMSIG(status) == SIGPROF) ? HUNG : CRASHED]++;
    } else {
        counts[WEXITSTATUS(status)]++;
    }
    return false;
}

void print_counts(const size_t *counts, int outcomes) {
    for (int outcome = OWN_OUTCOMES; outcome < outcomes; outcome++) {
        printf("%zu\n", counts[outcome]);
    }
    printf("%zu\n%zu\n", counts[CRASHED], counts[HUNG]);
}
