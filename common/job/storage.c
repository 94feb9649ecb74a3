/* A job owns a list of all that it points to, so that one function releases any half-read job. */
#include "job/read.h"

#include "base/memory.h"
#include "job/formula.h"

#include <string.h>

/* Each takes about 25 kB and 0.1 ms to compile. */
enum { MAX_FORMULAS = 5000 };

struct job_pool {
    void **blocks;
    size_t block_count, block_capacity;
    struct formula **formulas;
    size_t formula_count, formula_capacity;
    json_t *values;
};

struct job *job_new(void)
{
    struct job *job = NEW(struct job, 1);
    job->pool = NEW(struct job_pool, 1);
    job->pool->values = json_array();
    return job;
}

void job_destroy(struct job *job)
{
    if (!job)
        return;
    struct job_pool *pool = job->pool;
    for (size_t i = 0; i < pool->block_count; i++)
        free(pool->blocks[i]);
    for (size_t i = 0; i < pool->formula_count; i++)
        formula_destroy(pool->formulas[i]);
    json_decref(pool->values);
    free(pool->blocks);
    free(pool->formulas);
    free(pool);
    free(job);
}

void *job_allocate(struct job *job, size_t count, size_t size)
{
    struct job_pool *pool = job->pool;
    pool->blocks =
        memory_reserve(pool->blocks, &pool->block_capacity, pool->block_count + 1, sizeof(void *));
    void *block = memory_new(count, size);
    pool->blocks[pool->block_count++] = block;
    return block;
}

char *job_keep_text(struct job *job, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(job_allocate(job, size, 1), text, size);
}

void job_keep_json(struct job *job, json_t *value)
{
    json_array_append_new(job->pool->values, value);
}

struct formula *job_compile(struct job *job, const char *text, struct error *err)
{
    struct job_pool *pool = job->pool;
    if (pool->formula_count == MAX_FORMULAS) {
        error_fill(err, ERROR_TOO_LARGE, "", "A job may hold up to %d formulas.", MAX_FORMULAS);
        return NULL;
    }
    pool->formulas = memory_reserve(pool->formulas, &pool->formula_capacity,
                                    pool->formula_count + 1, sizeof(struct formula *));
    struct formula *formula = formula_compile(text, err);
    pool->formulas[pool->formula_count++] = formula;
    return formula;
}
