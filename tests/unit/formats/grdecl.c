/* Reservoir grids: geometry, keywords, warnings and limits. */
#include "reading.h"

#define BLOCKS "DIMENS\n2 1 2 /\nDX\n4*10 /\nDY\n4*5 /\nDZ\n2*1 2*2 /\n"
#define PILLARS "0 0 0 0 0 9  1 0 0 1 0 9  2 0 0 2 0 9  0 1 0 0 1 9  1 1 0 1 1 9  2 1 0 2 1 9"
#define CORNERS(layers, depths) \
    "SPECGRID\n2 1 " layers " 1 F /\nCOORD\n" PILLARS " /\nZCORN\n" depths " /\n"

static const struct file_request whole = {0};

/* The one coordinate along that axis that all the side's nodes have. */
static double position_of(const struct mesh *mesh, const char *side, int axis)
{
    const struct mesh_group *group = mesh_find_group(mesh, 2, side);
    double first = mesh->nodes[3 * group->members[0] + axis];
    for (int i = 0; i < 3 * group->count; i++)
        assert_near(mesh->nodes[3 * group->members[i] + axis], first, 1e-12);
    return first;
}

static void blocks_lie_below_their_tops_in_field_units(void **state)
{
    (void)state;
    struct reading grid = read_good("FIELD\n" BLOCKS "TOPS\n2*1.0D+02 /", whole);
    assert_near(volume_of(grid.mesh), 300 * pow(0.3048, 3), 1e-12);
    assert_near(position_of(grid.mesh, "zmax", 2), -30.48, 1e-12);
    assert_near(position_of(grid.mesh, "zmin", 2), -103 * 0.3048, 1e-12);
    assert_near(position_of(grid.mesh, "xmax", 0), 20 * 0.3048, 1e-12);
    assert_null(grid.findings.warnings);
    release(grid);
}

static void chosen_layers_keep_their_depth_and_numbers(void **state)
{
    (void)state;
    struct reading grid =
        read_good(BLOCKS "TOPS\n2*100 /", (struct file_request){.layers = {2, 2}});
    assert_near(position_of(grid.mesh, "zmax", 2), -101, 1e-12);
    assert_int_equal(grid.mesh->cell_count, 12);
    assert_int_equal(grid.mesh->source_cell[0], 2);
    release(grid);
}

static void sides_follow_the_axes_in_any_handedness(void **state)
{
    (void)state;
    /* I runs along -y and J along x; then again with the layers rising. */
    const char *depths[] = {"4*1 4*2", "4*2 4*1"};
    for (int i = 0; i < 2; i++) {
        char *text = memory_format("DIMENS\n1 1 1/\nCOORD\n0 3 0 0 3 1  0 0 0 0 0 1  5 3 0 5 3 1  "
                                   "5 0 0 5 0 1/\nZCORN\n%s/",
                                   depths[i]);
        struct reading grid = read_good(text, whole);
        assert_near(volume_of(grid.mesh), 15, 1e-12);
        assert_near(position_of(grid.mesh, "xmax", 0), 5, 0);
        assert_near(position_of(grid.mesh, "ymax", 1), 3, 0);
        assert_near(position_of(grid.mesh, "zmax", 2), -1, 0);
        release(grid);
        free(text);
    }
}

static void edits_apply_within_their_boxes(void **state)
{
    (void)state;
    struct reading grid = read_good(BLOCKS "permx -- a / comment\n 1 2--three\n 3 4/ 5\n"
                                           "COPY\n 'PERMX' PERMZ /\n/\n"
                                           "BOX\n 2 2 1 1 1 2 /\nMULTIPLY\n PERMZ 10 /\n/\nENDBOX\n"
                                           "EQUALS\n PERMX 7 4* 2 2 /\n PERMY 8 /\n/\n"
                                           "BOX\n 1 1 1 1 1 2 /\nPERMX\n 1* 9 /\n",
                                    whole);
    const double expected[3][4] = {{1, 2, 9, 7}, {1, 20, 3, 40}, {NAN, NAN, 8, 8}};
    for (int i = 0; i < 12; i++)
        if (isnan(expected[i / 4][i % 4]))
            assert_true(isnan(grid.mesh->arrays[i / 4].values[i % 4]));
        else
            assert_near(grid.mesh->arrays[i / 4].values[i % 4], expected[i / 4][i % 4], 0);
    release(grid);
}

static void pinched_cells_leave_no_crack(void **state)
{
    (void)state;
    /* The middle layer is a wedge in the first column, and has no thickness in the second. */
    struct reading grid = read_good(CORNERS("3", "8*0 16*1 2 3*1 2 3*1  2 3*1 2 3*1 8*3"), whole);
    assert_near(volume_of(grid.mesh), 6, 1e-12);
    assert_int_equal(outer_faces_of(grid.mesh), 8 + 6 + 4 + 2 * 9);
    release(grid);
    grid = read_good(CORNERS("2", "24*0 8*1") "ACTNUM\n0 0 1 1/", whole);
    assert_int_equal(mesh_find_group(grid.mesh, 2, "zmax")->count, 4);
    release(grid);
}

static void only_inactive_cells_may_be_undefined(void **state)
{
    (void)state;
#define HALF_DEFINED                                                                            \
    "DIMENS\n2 1 1/\nCOORD\n0 0 0 0 0 9  1 0 0 1 0 9  6*1e33  0 1 0 0 1 9  1 1 0 1 1 9  6* /\n" \
    "ZCORN\n0 0 2*1e33 0 0 2*1e33  3 3 2* 3 3 2* /\n"
    struct reading grid = read_good(HALF_DEFINED "ACTNUM\n1 0/", whole);
    assert_near(volume_of(grid.mesh), 3, 1e-12);
    release(grid);
    expect_refusal(HALF_DEFINED, ERROR_INVALID, "cell (2, 1, 1) undefined");
}

static void steps_and_gaps_are_joined_with_a_warning(void **state)
{
    (void)state;
    struct reading grid = read_good(BLOCKS "TOPS\n100 108 /", whole);
    assert_true(warns_of(&grid, "stair-stepped"));
    assert_near(volume_of(grid.mesh), 300, 1e-9);
    assert_int_equal(outer_faces_of(grid.mesh), 32);
    release(grid);
    grid = read_good(BLOCKS "TOPS\n4*100 /", whole);
    assert_true(warns_of(&grid, "layers_joined"));
    assert_near(volume_of(grid.mesh), 300, 1e-9);
    release(grid);
    grid = read_good(CORNERS("2", "8*0 8*1 8*1.5 8*2"), whole);
    assert_true(warns_of(&grid, "layers_joined"));
    assert_int_equal(outer_faces_of(grid.mesh), 32);
    release(grid);
}

/* The area that the cells of a mesh of whole cells share. */
static double inner_area_of(const char *text)
{
    struct reading grid = read_good(text, whole);
    assert_true(grid.mesh->is_nonconforming);
    double area = 0;
    for (int f = 0; f < grid.mesh->faces.count; f++)
        if (grid.mesh->faces.cells[f][1] >= 0)
            area += fabs(grid.mesh->faces.normal[f][0]);
    release(grid);
    return area;
}

static void cells_meet_by_their_overlap_at_a_fault(void **state)
{
    (void)state;
    assert_near(inner_area_of(CORNERS("1", "0 0 .5 .5 0 0 .5 .5  1 1 1.5 1.5 1 1 1.5 1.5")), 0.5,
                1e-14);
    assert_near(inner_area_of(CORNERS("1", "0 0 5 5 0 0 5 5  1 1 6 6 1 1 6 6")), 0, 0);
    /* Scissors: the throw runs from -0.5 to 0.5, and from -2 to 2. */
    assert_near(inner_area_of(CORNERS("1", "2 2 1.5 1.5 2 2 2.5 2.5  3 3 2.5 2.5 3 3 3.5 3.5")),
                0.75, 1e-14);
    assert_near(inner_area_of(CORNERS("1", "2 2 0 0 2 2 4 4  3 3 1 1 3 3 5 5")), 0.25, 1e-14);
#define THROWN                                                                                     \
    CORNERS("2", "0 0 .5 .5 0 0 .5 .5  1 1 1.5 1.5 1 1 1.5 1.5  1 1 1.5 1.5 1 1 1.5 1.5  2 2 2.5 " \
                 "2.5 2 2 2.5 2.5")
    assert_near(inner_area_of(THROWN "ACTNUM\n0 1 1 0/"), 0.5, 1e-14);

    struct reading grid = read_good(THROWN "ACTNUM\n1 0 1 0/", whole);
    assert_true(mesh_is_simplicial(grid.mesh));
    release(grid);
}

static void the_exposed_part_of_a_fault_is_in_no_side(void **state)
{
    (void)state;
    struct reading grid = read_good(THROWN, whole);
    const char *sides[] = {"xmin", "xmax"};
    for (int s = 0; s < 2; s++) {
        const struct mesh_group *group = mesh_find_group(grid.mesh, 2, sides[s]);
        assert_int_equal(group->face_count, 2);
        for (int f = 0; f < group->face_count; f++)
            assert_near(grid.mesh->faces.centroid[group->faces[f]][0], 2 * s, 1e-14);
    }
    release(grid);
}

static void only_keywords_that_matter_and_are_not_applied_are_named(void **state)
{
    (void)state;
    struct reading grid =
        read_good(BLOCKS "RPTGRID\nDX PERMX /\nNOECHO\nMULTX\n4*1/\nMULTZ\n4*0.5/\nMINPV\n 10 /\n"
                         "AQUNUM\n1 1 1 1 /\n/\nEQUALS\nTRANX 0/\nPERMXY 1/\nSWL 0.1/\n/\n"
                         "CARFIN\n'A' 1 1 1 1 1 1 2 2 2/\nDX\n8*1/\nENDFIN\nCOPY\nTRANX TRANY/\n/\n"
                         "MULTFLT\nNONE 0.1/\n/\nPROPS\nSWOF\n 1 /\nINCLUDE\n 'absent' /\n",
                  (struct file_request){&(struct inputs){"/", true}});
    const char *named[] = {"MINPV", "AQUNUM", "PERMXY", "CARFIN", "TRANY", "'NONE'"};
    for (size_t i = 0; i < COUNT_OF(named); i++)
        assert_true(warns_of(&grid, named[i]));
    assert_int_equal(json_array_size(grid.findings.warnings), COUNT_OF(named));
    release(grid);

    expect_refusal("RUNSPEC\nDUALPORO\nGRID\n" BLOCKS, ERROR_INVALID, "DUALPORO");
    expect_refusal("RUNSPEC\nRADIAL\nGRID\n" BLOCKS, ERROR_INVALID, "RADIAL");
}

static void edits_by_region_and_operate(void **state)
{
    (void)state;
    struct reading grid = read_good(
        BLOCKS
        "PERMX\n1 2 3 4/\nMULTNUM\n1 2 1 2/\nOPERNUM\n1 1 2 2/\nMULTIREG\nPERMX 10 2 M/\n/\n"
        "ADDREG\nPERMX 1 1 M/\n/\nEQUALREG\nPERMY 7 1 O/\n/\nCOPYREG\nPERMX PERMY 2 O/\n/\n"
        "OPERATE\nPERMZ 6* MULTA PERMX 2 1/\nPERMZ 1 1 4* POLY PERMX 3 2/\n/\n"
        "OPERATER\nPERMZ 2 MAXLIM PERMZ 60/\n/\nCOPYBOX\nPERMY 1 1 1 1 2 2 2 2 1 1 1 1/\n/\n",
        whole);
    const int arrays[3] = {0, 3, 4};
    const double expected[3][4] = {{2, 20, 4, 40}, {7, 4, 4, 40}, {17, 41, 57, 60}};
    for (int i = 0; i < 12; i++)
        assert_near(grid.mesh->arrays[arrays[i / 4]].values[i % 4], expected[i / 4][i % 4], 0);
    release(grid);
}

static void mistakes_name_their_line(void **state)
{
    (void)state;
    expect_refusal(BLOCKS "PERMX\n3*1 /", ERROR_INVALID,
                   "Line 10: PERMX has 3 values, but needs 4");
    expect_refusal(BLOCKS "PERMX\n5*1 /", ERROR_INVALID, "more than the 4");
    expect_refusal(BLOCKS "PERMX\n4*1\nPERMY\n4*1 /", ERROR_INVALID,
                   "Line 11: PERMX has \"PERMY\"");
    expect_refusal(BLOCKS "COPY\nPERMX PERMY /\n/", ERROR_INVALID, "PERMX before it is given");
    expect_refusal(BLOCKS "BOX\n1 3 1 1 1 1 /", ERROR_INVALID, "I runs from 1 to 3");
    expect_refusal(BLOCKS "NNC\n1 1 1 3 1 1 5/\n/", ERROR_INVALID,
                   "Line 10: NNC names the cell (3, 1, 1)");
    expect_refusal(BLOCKS "FAULTS\nF 1 1 1 1 1 1 Q/\n/", ERROR_INVALID, "needs a face");
    expect_refusal(BLOCKS "PINCH\n1 GAPS/", ERROR_INVALID, "one of \"GAP\", \"NOGAP\"");
    expect_refusal(BLOCKS "MULTX\n1 1 -1 1/", ERROR_INVALID, "MULTX is -1 in cell (1, 1, 2)");
    expect_refusal("DX\n4*1 /", ERROR_INVALID, "DIMENS or SPECGRID");
}

static void limits_hold_and_uploads_reach_nothing_else(void **state)
{
    (void)state;
    expect_refusal("DIMENS\n9999 9999 9999 /", ERROR_TOO_LARGE, "limit");
    expect_refusal("PERMX\n99999999999*1 /", ERROR_TOO_LARGE, "limit");
    expect_refusal("PERMX\n99999999999999999999999*1 /", ERROR_TOO_LARGE, "limit");
    expect_refusal("INCLUDE\n'" __FILE__ "' /", ERROR_INVALID, "not among the job's files");
    expect_refusal("PATHS\n'A' '..' /\n/\nINCLUDE\n'$A/x' /", ERROR_INVALID, "not among");
    json_t *includes = json_pack("{ss}", "x", __FILE__);
    struct reading grid = read_text(
        "INCLUDE\nx /", (struct file_request){&(struct inputs){"/", true}, .includes = includes});
    assert_non_null(strstr(grid.err.message, "not the id of an uploaded file"));
    json_decref(includes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_lie_below_their_tops_in_field_units),
        cmocka_unit_test(chosen_layers_keep_their_depth_and_numbers),
        cmocka_unit_test(sides_follow_the_axes_in_any_handedness),
        cmocka_unit_test(edits_apply_within_their_boxes),
        cmocka_unit_test(pinched_cells_leave_no_crack),
        cmocka_unit_test(only_inactive_cells_may_be_undefined),
        cmocka_unit_test(steps_and_gaps_are_joined_with_a_warning),
        cmocka_unit_test(cells_meet_by_their_overlap_at_a_fault),
        cmocka_unit_test(the_exposed_part_of_a_fault_is_in_no_side),
        cmocka_unit_test(only_keywords_that_matter_and_are_not_applied_are_named),
        cmocka_unit_test(edits_by_region_and_operate),
        cmocka_unit_test(mistakes_name_their_line),
        cmocka_unit_test(limits_hold_and_uploads_reach_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
