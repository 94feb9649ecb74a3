/* Reading a result that another host has written, through an imitation of an NFS client. */
#include "unit.h"

#include "launch/outputs.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

/* The file exists on the "server" as hidden_path, and shows only once its folder has been opened.
 */
static char *hidden_path, *shown_path;

DIR *opendir(const char *name)
{
    if (hidden_path)
        rename(hidden_path, shown_path);
    int descriptor = open(name, O_RDONLY | O_DIRECTORY);
    return descriptor < 0 ? NULL : fdopendir(descriptor);
}

static void a_cached_absence_does_not_hide_the_result(void **state)
{
    (void)state;
    char folder[] = "/tmp/porebound-outputs-XXXXXX";
    assert_non_null(mkdtemp(folder));
    hidden_path = memory_format("%s/.on-the-server", folder);
    shown_path = memory_format("%s/result.json", folder);
    struct error err;
    json_t *written = json_pack("{si}", "ranks", 2);
    assert_int_equal(json_save(written, hidden_path, &err), 0);

    json_t *found = outputs_load(folder, "result.json");
    assert_true(json_equal(found, written));

    json_decref(found);
    json_decref(written);
    free(shown_path);
    free(hidden_path);
    hidden_path = NULL;
    file_remove_tree(folder, &err);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_cached_absence_does_not_hide_the_result)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
