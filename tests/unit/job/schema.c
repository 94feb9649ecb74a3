/* The published schema is the one that the descriptors give. To regenerate it, run
 *
 *     build/tests/unit_job_schema --write
 */
#include "documents.h"

#define SCHEMA_PATH POREBOUND_SOURCE_DIR "/api/schemas/job.json"

static void committed_schema_is_current(void **state)
{
    (void)state;
    json_t *committed = json_load_file(SCHEMA_PATH, JSON_REJECT_DUPLICATES, NULL);
    json_t *generated = job_schema();
    if (!json_equal(committed, generated))
        fail_msg("%s is out of date. Run this program with --write.", SCHEMA_PATH);
    json_decref(committed);
    json_decref(generated);
}

static int write_schema(void)
{
    json_t *schema = job_schema();
    char *text = json_dumps(schema, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    FILE *file = fopen(SCHEMA_PATH, "w");
    bool is_written = file && fprintf(file, "%s\n", text) > 0;
    if (file && fclose(file) != 0)
        is_written = false;
    free(text);
    json_decref(schema);
    return is_written ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "--write") == 0)
        return write_schema();
    const struct CMUnitTest tests[] = {cmocka_unit_test(committed_schema_is_current)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
