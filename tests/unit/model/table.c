/* One table of permeabilities, as different programs and countries save it. */
#include "base/memory.h"
#include "model/sources.h"
#include "unit.h"

#include <string.h>

static int read_table(const char *bytes, size_t size, struct source_permeability *given,
                      struct error *err)
{
    struct layout layout = {{2, 2, 1}, 0, 4};
    struct mesh *mesh = mesh_box(2, (double[3]){0}, (double[]){1, 1}, layout.size, false);
    struct findings findings = {0};
    struct document document;
    int status = document_take(&document, memory_copy(bytes, size + 1, 1), size, err) ||
                 permeability_from_table(mesh, &layout, document.bytes, given, &findings, err);
    document_close(&document);
    findings_clear(&findings);
    mesh_destroy(mesh);
    return status;
}

static void check(const char *bytes, size_t size)
{
    static const double expected[4] = {1.5, 1234.5, 2000, 0.125};
    double values[4][TENSOR_ENTRIES] = {{0}};
    struct source_permeability given = {values};
    struct error err;
    if (read_table(bytes, size, &given, &err))
        fail_msg("%s for:\n%s", err.message, bytes);
    for (int cell = 0; cell < 4; cell++)
        assert_near(values[cell][XX], expected[cell], 0);
    assert_near(given.unit, strcasestr(bytes, "md") ? MILLIDARCY : 0, 1e-21);
}

static void every_spelling_gives_the_same(void **state)
{
    (void)state;
    const char *tables[] = {
        "1.5\n1234.5\n2000\n.125",
        "k\n1,5\n1234,5\n2000\n0,125\n",
        "\xef\xbb\xbfPermeability (mD)\r\n1.5\r\n\r\n\"1,234.5\"\r\n\"2,000\"\r\n1.25E-01\r\n\x1a",
        "Core 7, 2024\n\nkx;ky;\n1,5;1;\n1.234,5;1;\n2.000;1;\n0,125;1;\n;;\n",
        "sep=|\nK_x [mD]|K_y [mD]\n1.5|1\n1'234.5|1\n2\u00a0000|1\n+0.125|1",
        "zone\tPERMX\tPERMY\n-\tmD\tmD\n\xe8\t1.5\t1\n\t1234.5\t1\n\t2000\t1\n\t0.125\t1",
        "k,note\n1.5,\"a,\n\"\"b\"\n1234.5\n2000,c\n0.125,",
        "# kx ky\n 1.5   1\n1234.5 1\n# upper row\n2000 1\n0.125 1 \n",
        "i,j,k\n2,2,0.125\n1,2,2000\n2,1,1234.5\n1,1,1.5",
        "i,j,k,kx_md,kz_md\n0,0,0,1.5,1\n1,0,0,1234.5,1\n0,0,1,2000,1\n1,0,1,0.125,1",
        "kx_mD,note\n-,-\n1.5,a\n1234.5,b\n2000,c\n0.125,d",
        ",perm\n3,0.125\n0,1.5\n2,2000\n1,1234.5",
        "kh;kv\n1,5;1.25\n1234,5;1.5\n2000;1\n0,125;1",
    };
    for (size_t t = 0; t < COUNT_OF(tables); t++)
        check(tables[t], strlen(tables[t]));
    char wide[64] = "\xff\xfe";
    for (size_t i = 0; tables[1][i]; i++)
        wide[2 + 2 * i] = tables[1][i];
    check(wide, 2 + 2 * strlen(tables[1]));
}

static void doubt_and_damage_are_refused(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"kx,ky\n\"1,234\",1\n2,1\n3,1\n4,1", "Line 2: \"1,234\" could be 1234 or 1.234"},
        {"1,5\n2,5\n3,5\n4,5", "not clear what the 2 columns are"},
        {"kx,ky\n1,5,2,5\n1,1\n1,1\n1,1", "Line 2: The row has 4 values"},
        {"kx,ky\n#DIV/0!,1\n1,1\n1,1\n1,1", "Line 2: Column 1 has \"#DIV/0!\""},
        {"kx,ky\n1,1\n1,\n1,1\n1,1", "Line 3: Column 2 has \"\""},
        {"k\n1\n2\n3", "3 rows of numbers, but the mesh has 4 cells"},
        {"i,j,k\n1,1,1\n1,1,2", "Line 3: An earlier row is for the same cell"},
        {"i,j,k\n1,3,1", "Line 2: The index 3 is outside"},
        {"ky,a\n1,1\n1,1\n1,1\n1,1", "There is no column kx"},
        {"k (m/day)\n1\n2\n3\n4", "not one of permeability"},
        {"a,b\n1,1\n1,1\n1,1\n1,1", "None of the columns \"a\", \"b\""},
        {"kx,ky,kxy,kyx\n2,2,1,0\n2,2,0,0\n2,2,0,0\n2,2,0,0", "symmetric"},
    };
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        double values[4][TENSOR_ENTRIES] = {{0}};
        struct error err = {0};
        if (!read_table(cases[c][0], strlen(cases[c][0]), &(struct source_permeability){values},
                        &err) ||
            !strstr(err.message, cases[c][1]))
            fail_msg("Expected \"%s\", not \"%s\".", cases[c][1], err.message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_spelling_gives_the_same),
                                       cmocka_unit_test(doubt_and_damage_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
