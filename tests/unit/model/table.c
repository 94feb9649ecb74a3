/* One table of permeabilities, as different programs and countries save it. */
#include "base/memory.h"
#include "model/property.h"
#include "unit.h"

#include <string.h>

/* Reads the permeability along x of a box of 2 x 2 cells, each 1 m wide. */
static int read_table(const char *bytes, size_t size, double values[4], double *unit,
                      struct error *err)
{
    struct job job = {.mesh.kind = MESH_BOX};
    struct model model = {.grid = {2, 2, 1}};
    model.mesh = mesh_box(2, (double[3]){0}, (double[]){2, 2}, model.grid, false);
    struct findings findings = {0};
    struct property_reading reading = property_begin(KEY_PERMEABILITY, &job, &model, &findings);
    struct document document;
    int status = document_take(&document, memory_copy(bytes, size + 1, 1), size, err) ||
                 values_from_table(&reading, document.bytes, NULL, err);
    for (int cell = 0; cell < 4; cell++)
        values[cell] = property_of_cell(&reading, cell)[XX];
    *unit = reading.unit;
    document_close(&document);
    property_clear(&reading);
    findings_clear(&findings);
    mesh_destroy(model.mesh);
    return status;
}

static void check(const char *bytes, size_t size)
{
    static const double expected[4] = {1.5, 1234.5, 2000, 0.125};
    double values[4], unit;
    struct error err;
    if (read_table(bytes, size, values, &unit, &err))
        fail_msg("%s for:\n%s", err.message, bytes);
    if (memcmp((const char *)values, (const char *)expected, sizeof values) != 0)
        fail_msg("Read %g, %g, %g, %g from:\n%s", values[0], values[1], values[2], values[3],
                 bytes);
    assert_near(unit, strcasestr(bytes, "md") ? MILLIDARCY : 0, 1e-21);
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
        "X (m);Y (m);K\n1,5;1,5;0,125\n0,5;0,5;1,5\n0,5;1,5;2000\n1,5;0,5;1234,5",
        "x\tz\tperm\nft\tft\tmD\n5\t5\t0.125\n2\t2\t1.5\n2\t5\t2000\n5\t2\t1234.5",
        "x,y,k\n1,1,0.125\n0,0,1.5\n0,1,2000\n1,0,1234.5",
        "Row,Col,HK\n1,1,2000\n1,2,0.125\n2,1,1.5\n2,2,1234.5",
        "row,k,porosity\n1,1.5,0.1\n2,1234.5,0.2\n3,2000,0.1\n4,0.125,0.3",
        "K (m/d),k (mD)\n1,1.5\n2,1234.5\n3,2000\n4,0.125",
        "2000;0,125\n1,5;1234,5",
        "# k (mD) by row\n2000 0.125\n1.5 1234.5",
        "\"\",\"V1\",\"V2\"\n\"1\",2000,0.125\n\"2\",1.5,1234.5",
        "0,1\n2000,0.125\n1.5,1234.5",
        "1.5,1234.5,2000,0.125",
        "row,col,k,k33\n1,1,2000,1\n1,2,0.125,1\n2,1,1.5,1\n2,2,1234.5,1",
        "perm\uff08mD\uff09\n1.5\n1234.5\n2000\n0.125",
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
        {"ky,a\n1,1\n1,1\n1,1\n1,1", "There is no kx"},
        {"x,y,k\n0.5,0.5,1\n1.5,,1\n0.5,1.5,1\n1.5,1.5,1", "Line 3: Column 2 has \"\""},
        {"k\n10%\n20%\n10%\n30%", "not one of permeability"},
        {"1.5,2,3\n4,5,6", "need 2 rows of 2"},
        {"K_m_per_day\n1\n2\n3\n4", "not one of permeability"},
        {"k (m/day)\n1\n2\n3\n4", "not one of permeability"},
        {"a,b\n1,1\n1,1\n1,1\n1,1", "None of the columns \"a\", \"b\""},
        {"kx,ky,kxy,kyx\n2,2,1,0\n2,2,0,0\n2,2,0,0\n2,2,0,0", "symmetric"},
    };
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        double values[4], unit;
        struct error err = {0};
        if (!read_table(cases[c][0], strlen(cases[c][0]), values, &unit, &err) ||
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
