/* The table and the derived figures, from made-up results whose rates are known. */
#include "documents.h"

#include "study/study.h"

/* The error is h^order, and the time that of Amdahl's law with a serial fifth. */
static json_t *made_up_run(int side, int ranks, int order)
{
    int cells = 2 * side * side;
    json_t *values = json_pack("{s[ii] si si}", "/mesh/cells", side, side, "/resources/ranks",
                               ranks, "/order", order);
    json_t *result =
        json_pack("{s{si si sf} s{si} si s{sf} sn s{s{sf}}}", "mesh", "dimension", 2, "cells",
                  cells, "measure", 1.0, "dofs", "total", 3 * cells, "ranks", ranks, "timings",
                  "total", 1e-3 * cells * (0.2 + 0.8 / ranks), "bounded", "unconstrained", "errors",
                  "pressure_l2", pow(side, -order));
    return json_pack("{so ss so}", "values", values, "state", "succeeded", "result", result);
}

static double last_point(const json_t *report, const char *kind, size_t series, const char *key)
{
    json_t *points =
        json_object_get(json_array_get(json_object_get(report, kind), series), "points");
    return json_get_number(json_array_get(points, json_array_size(points) - 1), key, NAN);
}

static void derives_rates_and_scaling(void **state)
{
    (void)state;
    static const int sides[] = {30, 10, 20};
    json_t *runs =
        parse("[{'values': {'/mesh/cells': [5, 5]}, 'state': 'failed', 'result': null}]");
    for (int order = 1; order <= 2; order++)
        for (int ranks = 4; ranks >= 2; ranks -= 2)
            for (int i = 0; i < 3; i++)
                json_array_append_new(runs, made_up_run(sides[i], ranks, order));
    json_t *report = study_report("s", runs);
    assert_int_equal(json_array_size(json_object_get(report, "convergence")), 4);
    assert_int_equal(json_array_size(json_object_get(report, "strong_scaling")), 6);
    assert_near(last_point(report, "convergence", 0, "run"), 1, 0);
    assert_near(last_point(report, "convergence", 0, "pressure_rate"), 1, 1e-12);
    assert_near(last_point(report, "convergence", 3, "pressure_rate"), 2, 1e-12);
    assert_near(last_point(report, "static_scaling", 0, "unknowns_per_second"), 7500, 1e-9);
    assert_near(last_point(report, "strong_scaling", 0, "speed_up"), 1.5, 1e-12);
    assert_near(last_point(report, "strong_scaling", 0, "efficiency"), 0.75, 1e-12);
    char *csv = study_report_csv(report);
    assert_non_null(strstr(csv, ",pressure_rate,unknowns_per_second,speed_up,efficiency\r\n"));
    free(csv);
    json_decref(report);
    json_decref(runs);
}

static void text_stays_text(void **state)
{
    (void)state;
    json_t *runs = parse(
        "[{'values': {'/name': '=1+1', '/x': [1, 2]}, 'state': 'succeeded', 'result': {'bounded':"
        "   {'flow': {'boundaries': {'é': -0.5}}}, 'unconstrained': {'flow': {'boundaries': {'é': "
        "9}}}}},"
        " {'values': {'/name': ' @a;-b'}, 'state': 'failed', 'result': null,"
        "  'error': {'detail': 'No \\'b\\'\\u001b[2J'}}]");
    json_t *report = study_report("", runs);
    char *csv = study_report_csv(report), *text = study_report_text(report);
    assert_string_equal(csv, "run,/name,/x,state,flow:é,error\r\n"
                             "0,'=1+1,\"[1,2]\",succeeded,-0.5,\r\n"
                             "1,\" '@a;'-b\",,failed,,\"No \"\"b\"\"\x1b[2J\"\r\n");
    assert_string_equal(text, "run  /name   /x     state      flow:é  error\n"
                              "0    =1+1    [1,2]  succeeded  -0.5\n"
                              "1     @a;-b         failed             No \"b\" [2J\n");
    free(csv);
    free(text);
    json_decref(report);
    json_decref(runs);
}

static void tabulates_heads_tracing_and_intervals(void **state)
{
    (void)state;
    json_t *runs =
        parse("[{'values': {}, 'state': 'succeeded', 'result': {'unconstrained': null, 'bounded':"
              " {'flow': {'wells': {'w': {'head': 1}}, 'named_sources': {'rain': 2}, 'storage': 3},"
              " 'boundary_pressures': {'in': 4}, 'probes': {'p': {'head': 5}}}, 'flow_diagnostics':"
              " {'lorenz': 6}, 'particles': {'a': {'travel_time': {'median': 7}}}, 'accuracy':"
              " {'intervals': {'out': {'lower': 8, 'upper': 9}}}}}]");
    json_t *report = study_report("s", runs);
    char *csv = study_report_csv(report);
    assert_string_equal(csv, "run,state,well_head:w,source:rain,storage,boundary_pressure:in,"
                             "probe_head:p,lorenz,travel_time:a,flow_lower:out,flow_upper:out\r\n"
                             "0,succeeded,1,2,3,4,5,6,7,8,9\r\n");
    free(csv);
    json_decref(report);
    json_decref(runs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derives_rates_and_scaling),
        cmocka_unit_test(text_stays_text),
        cmocka_unit_test(tabulates_heads_tracing_and_intervals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
