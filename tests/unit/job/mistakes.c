/* Each kind of mistake in a job is named once, at its own field. */
#include "documents.h"

#define SHAPES(parts) "{'boundaries': [{'pressure': 0}], 'mesh': {'type': 'shape', " parts "}}"
#define DISC "'outline': {'circle': {'center': [0, 0], 'radius': 10}}"
#define IN_TIME "'time': {'outputs': [1]}, 'initial': 'steady', 'specific_storage': 1e-5, "
#define INLET(keys) "'boundaries': [{'pressure': 0}, {'on': 'xmin', " keys "}]}"
#define WELL(keys) "'wells': [{'radius': 0.1, " keys "}]}"
#define CUBE "'mesh': {'size': [1, 1, 1], 'cells': [1, 1, 1]}"

static const struct {
    const char *changes, *pointer, *says;
} cases[] = {
    {"{'permeabilty': 1}", "/permeabilty", "mean \"permeability\""},
    {"{'Wells': []}", "/Wells", "mean \"wells\""},
    {"{'a/b~': 1}", "/a~1b~0", "Use \"name\""},
    {"{'formulation': 'rto'}", "/formulation", "mean \"rt0\""},
    {"{'name': 5}", "/name", "text"},
    {"{'mesh': null}", "/mesh", "missing"},
    {"{'mesh': 'a.msh'}", "/mesh", "{\"file\""},
    {"{'mesh': {'file': 'a', 'unit': 'bar'}}", "/mesh/unit", "a length"},
    {"{'mesh': {'file': 'a', 'layers': [3, 2]}}", "/mesh/layers/1", "from 3"},
    {"{'mesh': {'size': [1, 0], 'cells': [1, 1]}}", "/mesh/size/1", "greater than 0"},
    {"{'mesh': {'size': [1, 1], 'cells': [1, 1.5]}}", "/mesh/cells/1", "whole"},
    {"{'mesh': {'size': [1, 1], 'cells': [1, 1, 1]}}", "/mesh/cells", "list of 2"},
    {"{'mesh': {'size': [1, 1], 'cells': [1e6, 1e6]}}", "/mesh/cells", "up to"},
    {"{'fluid': {'viscosity': 0}}", "/fluid/viscosity", "greater than 0"},
    {"{'fluid': {'viscosity': '1 bar'}}", "/fluid/viscosity", "measures a pressure"},
    {"{'fluid': {'viscosity': 1e-3, 'beta': 1e-8}}", "/fluid/law", "barus"},
    {"{'fluid': {'viscosity': 1e-3, 'law': 'Barus'}}", "/fluid/beta", "missing"},
    {"{'gravity': [0, -9.8]}", "/fluid/density", "gravity"},
    {"{'permeability': null}", "/permeability", "missing"},
    {"{'permeability': 0}", "/permeability", "greater than 0"},
    {"{'permeability': [1, -1]}", "/permeability/1", "negative"},
    {"{'permeability': [1, 1, 1]}", "/permeability", "is 2D"},
    {"{'permeability': [[1, 2], [2, 1]]}", "/permeability", "positive definite"},
    {"{'permeability': [[1, 0.1], [0.2, 1]]}", "/permeability/1/0", "symmetric"},
    {"{'permeability': [[1, 0], null]}", "/permeability/1", "list of 2"},
    {"{'permeability': {'principal': [1, 2], 'dip': 1}}", "/permeability/dip", "three"},
    {"{'permeability': '1e-12*(1+x)'}", "/permeability", "{\"formula\""},
    {"{'permeability': {'formula': '1/0'}}", "/permeability/formula", "finite"},
    {"{'permeability': {'regions': {'sand': 1}}}", "/permeability/regions/sand", "no region"},
    {"{'boundaries': [{'on': 'left', 'pressure': 0}]}", "/boundaries/0/on", "\"xmin\", \"xmax\""},
    {"{'boundaries': [{'on': ['xmin', 'zmax'], 'pressure': 0}]}", "/boundaries/0/on/1", "zmax"},
    {"{'boundaries': [{'pressure': 0, 'flux': 0}]}", "/boundaries/0", "not both"},
    {"{'boundaries': [{'pressure': 0}, null]}", "/boundaries/1", "object"},
    {"{'boundaries': [{'pressure': 0, 'where': 'x=1'}]}", "/boundaries/0/where", "=="},
    {"{'boundaries': [{'flux': 0}]}", "/mean_pressure", "mean_pressure"},
    {"{'sources': {'value': 1}}", "/sources", "list"},
    {"{'sources': [{'rate': 1, 'in': 'xmin'}]}", "/sources/0/in", "that is a boundary"},
    {"{'wells': [{'at': [1, 1], 'rate': 1}]}", "/wells/0/radius", "missing"},
    {"{'wells': [{'at': [11, 1], 'rate': 1, 'radius': 1}]}", "/wells/0/at", "outside"},
    {"{'wells': [{'path': [[1, 1], [1, 2]], 'rate': 1, 'radius': 1}]}", "/wells/0/path", "point"},
    {"{" CUBE ", 'sources': [{'rate': '1 m2/s'}]}", "/sources/0/rate", "only 2D"},
    {"{'bounds': {'lower': '2 bar', 'upper': '1 bar'}}", "/bounds", "above"},
    {"{'bounds': true}", "/bounds", "\"auto\""},
    {"{'probes': {'p': [1, 2, 3]}}", "/probes/p", "is 2D"},
    {"{'probes': {'p': [1, null]}}", "/probes/p/1", "a length"},
    {"{'accuracy': {'target': 2}}", "/accuracy/target", "under 1"},
    {"{'solver': {'tolerance': 0}}", "/solver/tolerance", "between"},
    {"{'resources': {'ranks': 0}}", "/resources/ranks", "whole"},
    {"{'resources': {'memory': 512}}", "/resources/memory", "unit"},
    {"{'conductivity': '1 m/day'}", "", "not both"},
    {"{'permeability': '1 m/day'}", "/permeability", "under \"conductivity\""},
    {"{'permeability': null, 'conductivity': '1 m2/day'}", "/conductivity", "transmissivity"},
    {"{'permeability': null, 'conductivity': [1, 1, 1]}", "/conductivity", "is 2D"},
    {"{'porosity': 20}", "/porosity", "\"20 %\""},
    {"{'porosity': [0.1, 0.2]}", "/porosity", "a porosity"},
    {"{'thickness': 0}", "/thickness", "greater than 0"},
    {"{'thickness': {'regions': {'sand': 1}}}", "/thickness/regions/sand", "no region"},
    {"{" CUBE ", 'thickness': 1}", "/thickness", "3D"},
    {"{'thickness': 2, 'sources': [{'rate': '1 m2/s'}]}", "/sources/0/rate", "thickness"},
    {"{" CUBE ", 'sources': [{'recharge': 1e-9}]}", "/sources/0/recharge", "top boundary"},
    {"{'sources': [{'value': 1, 'leakance': 1}]}", "/sources/0/leakance", "far side"},
    {"{" INLET("'recharge': 1e-9"), "/boundaries/1/recharge", "as a source"},
    {"{" INLET("'flux': 0, 'drain': true"), "/boundaries/1/drain", "\"head\""},
    {"{" INLET("'pressure': 0, 'leakance': '1 1/day'"), "/boundaries/1/leakance", "beside"},
    {"{" INLET("'head': 0, 'leakance': 0"), "/boundaries/1/leakance", "greater than 0"},
    {"{" INLET("'rate': {'formula': 'x'}"), "/boundaries/1/rate/formula", "not x"},
    {"{" INLET("'flux': {'formula': 'sqrt(t)'}"), "/boundaries/1/flux/formula", "steady"},
    {"{" INLET("'flux': {'schedule': [[0, 1]]}"), "/boundaries/1/flux/schedule", "steady"},
    {"{" IN_TIME INLET("'flux': 0, 'where': 't<1'"), "/boundaries/1/where", "time t"},
    {"{" IN_TIME INLET("'head': {'schedule': [[1, 1]]}"), "/boundaries/1/head/schedule/0/0",
     "at 0"},
    {"{" IN_TIME INLET("'flux': {'schedule': [[1, 1], [1, 2]]}"), "/boundaries/1/flux/schedule/1/0",
     "rise"},
    {"{" IN_TIME "'bounds': {'lower': {'schedule': [[0, 1]]}}}", "/bounds/lower", "cannot be"},
    {"{" IN_TIME "'accuracy': {'estimate': true}}", "/accuracy", "steady"},
    {"{" IN_TIME "'pseudo_steady': true}", "/pseudo_steady", "Remove one"},
    {"{" IN_TIME "'formulation': 'vms'}", "/time", "\"rt0\""},
    {"{'time': {'outputs': [1]}, 'specific_storage': 1e-5}", "/initial", "missing"},
    {"{'time': {'outputs': [1]}, 'initial': 'steady'}", "/compressibility", "storage"},
    {"{'time': {'outputs': [1]}, 'initial': 'steady', 'compressibility': 1e-9}", "/porosity",
     "missing"},
    {"{'time': {'outputs': [2, 1]}, 'initial': 'steady', 'specific_storage': 1e-5}",
     "/time/outputs/1", "rise"},
    {"{'formulation': 'vms', " INLET("'rate': 1"), "/boundaries/1/rate", "\"vms\""},
    {"{'solver': {'method': 'paper'}, " INLET("'head': 1, 'drain': true"), "/boundaries/1/drain",
     "\"auto\""},
    {"{'solver': {'method': 'paper'}, 'formulation': 'tpfa'}", "/solver/method", "\"auto\""},
    {"{" WELL("'at': [1, 1], 'pressure': 1, 'head_limit': 1"), "/wells/0/head_limit", "\"rate\""},
    {"{" WELL("'cells': [[5, 1]], 'rate': 1"), "/wells/0/cells/0", "from 1 to 4"},
    {"{" WELL("'cells': [[0, 1]], 'rate': 1"), "/wells/0/cells/0/0", "from 1"},
    {"{" WELL("'cells': [[1, 1], {'cell': [1, 1, 1]}], 'rate': 1"), "/wells/0/cells/1", "twice"},
    {"{" CUBE ", " WELL("'cells': [[1, 1]], 'rate': 1"), "/wells/0/cells/0", "[i, j, k]"},
    {"{'wells': [{'cells': [[1, 1]], 'rate': 1}]}", "/wells/0/radius", "missing"},
    {"{'flow_diagnostics': true}", "/porosity", "travel times"},
    {"{'porosity': 0.2, 'particles': [{'from': 'w'}]}", "/particles/0/from", "It has \"xmin\""},
    {"{'porosity': 0.2, 'particles': [{'at': [1, 1], 'count': 9}]}", "/particles/0/count",
     "one path"},
    {"{'deck': {'file': 'a', 'date': '01/02/2020'}}", "/deck/date", "2020-01-31"},
    {"{'deck': {'file': 'a', 'date': '2021-02-29'}}", "/deck/date", "calendar"},
    {SHAPES("'outline': {'name': 'bow', 'polygon': [[0, 0], [1, 1], [1, 0], [0, 1]]}"),
     "/mesh/outline", "\"bow\" crosses"},
    {SHAPES("'outline': {'polygon': [[0, 0], [1, 1], [2, 2]]}"), "/mesh/outline", "crosses"},
    {SHAPES(DISC ", 'holes': [{'name': 'h', 'circle': {'center': [9.5, 0], 'radius': 1}}]"),
     "/mesh/holes/0", "\"h\" must lie wholly inside"},
    {SHAPES(DISC ", 'holes': [{'circle': {'center': [0, 0], 'radius': 1}},"
                 " {'box': {'origin': [-2, -2], 'size': [4, 4]}}]"),
     "/mesh/holes/1", "\"hole1\" and \"hole2\" overlap"},
    {SHAPES(DISC ", 'regions': [{'polygon': [[20, 0], [21, 0], [20, 1]]}]"), "/mesh/regions/0",
     "outside"},
    {SHAPES(
         DISC
         ", 'regions': [{'box': {'size': [1, 1]}}, {'circle': {'center': [0, 0], 'radius': 2}}]"),
     "/mesh/regions/0", "list it last"},
    {SHAPES(DISC ", 'holes': [{'box': {'size': [1, 1, 1]}}]"), "/mesh/holes/0", "is 3D"},
    {SHAPES("'outline': {'box': {'size': [1, 1, 1]}}, 'holes': [{'cylinder': {'center': [3, 0, 0],"
            " 'radius': 1, 'height': 1}}]"),
     "/mesh/holes/0", "outside"},
};

static void read_mistakes(const char *changes, struct findings *findings)
{
    json_t *document = changed_job(changes);
    if (job_read(document, findings))
        fail_msg("Accepted %s", changes);
    json_decref(document);
}

static void names_the_field_and_the_remedy(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct findings findings = {0};
        read_mistakes(cases[i].changes, &findings);
        assert_mistake(&findings, 0, cases[i].pointer, cases[i].says);
        if (json_array_size(findings.errors) != 1)
            fail_msg("%s", json_dumps(findings.errors, 0));
        findings_clear(&findings);
    }
}

static void finds_all_mistakes_at_once(void **state)
{
    (void)state;
    struct findings findings = {0};
    read_mistakes("{'fluid': {'viscosty': 1}, 'permeability': '1 psi', 'probes': {'a': [1, 9]},"
                  " 'boundaries': [{'on': 'top', 'pressure': '1 m'}]}",
                  &findings);
    static const char *const pointers[] = {"/fluid/viscosty",  "/fluid/viscosity",
                                           "/permeability",    "/boundaries/0/pressure",
                                           "/boundaries/0/on", "/probes/a"};
    assert_int_equal(json_array_size(findings.errors), COUNT_OF(pointers));
    for (size_t i = 0; i < COUNT_OF(pointers); i++)
        assert_mistake(&findings, i, pointers[i], "");
    findings_clear(&findings);
}

static void assert_not_parsed(const char *text, const char *says)
{
    struct error err = {0};
    if (job_parse(text, strlen(text), &err) || !strstr(err.message, says))
        fail_msg("%s: %s", text, err.message);
}

static void names_the_line_of_bad_json(void **state)
{
    (void)state;
    assert_not_parsed("{\r\n\"a\": 1,\r\n,}", "line 3");
    assert_not_parsed("{ /* one\ntwo */ // three\n\"a\": }", "line 3");
    assert_not_parsed("```json\n{}\n```", "Markdown");
    assert_not_parsed("[NaN]", "finite");
    assert_not_parsed("[,]", "line 1");
    assert_not_parsed("[1,,]", "line 1");
    assert_not_parsed("{\"a\": 1, \"a\": 2}", "Keep one");
    assert_not_parsed("{\"file\": \"C:\\mesh\"}", "Write a path");
    assert_not_parsed("{\n/* never closed }", "line 2");
    assert_not_parsed(" \n", "empty");
    assert_not_parsed("{\n\"name\": \"\xcf\xe0\xe7\xee\"}", "line 2 cannot be told");
    assert_json(parse("['Cora\xe7\xe3o']"), "['Coração']");
    char deep[201] = "";
    memset(deep, '[', 100);
    memset(deep + 100, ']', 100);
    assert_not_parsed(deep, "nested");
}

static void takes_comments_and_trailing_commas(void **state)
{
    (void)state;
    assert_json(
        parse("// A 'quote\n{'a': [1, 2, /* ] */], # note, }\n 'b': {'c': 1,},\r\n} // end"),
        "{'a': [1, 2], 'b': {'c': 1}}");
    json_t *kept = parse("['http://a/*b*/ # c,]', 'd\\\\', '\\'//']");
    assert_string_equal(json_string_value(json_array_get(kept, 0)), "http://a/*b*/ # c,]");
    assert_string_equal(json_string_value(json_array_get(kept, 2)), "\"//");
    json_decref(kept);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_the_field_and_the_remedy),
        cmocka_unit_test(finds_all_mistakes_at_once),
        cmocka_unit_test(names_the_line_of_bad_json),
        cmocka_unit_test(takes_comments_and_trailing_commas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
