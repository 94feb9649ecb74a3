/* Choosing the flow field to trace, and saying which it was. */
#include "tracing/tracing.h"

#include "base/json.h"
#include "base/memory.h"
#include "tracing/diagnostics.h"
#include "tracing/particles.h"

/* Bounds that add or remove less than this share of the flow change no path that matters. */
static const double NEGLIGIBLE_BOUNDS = 1e-6;

struct traced_field {
    struct terminals terminals;
    bool is_bounded;
    double time; /* NaN for a steady job. */
};

static json_t *traced_field_to_json(const struct job *job, const void *section)
{
    (void)job;
    const struct traced_field *field = section;
    return json_pack("{sO ss so}", "names", field->terminals.names, "flow_field",
                     field->is_bounded ? "bounded" : "unconstrained", "time",
                     json_finite(field->time));
}

static void traced_field_destroy(void *section)
{
    struct traced_field *field = section;
    terminals_clear(&field->terminals);
    free(field);
}

static const struct section_type traced_field_section = {
    .key = "tracing", .to_json = traced_field_to_json, .destroy = traced_field_destroy};

static void warn_of_field(const struct traced_field *field, const struct report *report,
                          struct findings *findings)
{
    if (!isnan(field->time))
        findings_warn(findings, "traced_last_flow",
                      "The flow is traced as it is at the last output, as if it stayed so. "
                      "\"storage\" is an origin where the pressure is falling, and a destination "
                      "where it is rising.");

    const struct stage_flows *flow = &report_final_stage(report)->flow;
    if (max(flow->bounds_added, flow->bounds_removed) <= NEGLIGIBLE_BOUNDS * flow->through)
        return;
    if (field->is_bounded)
        findings_warn(findings, "traced_bounds",
                      "The bounds add or remove fluid, and there is no unconstrained flow to trace "
                      "instead. So \"bounds\" is an origin or a destination of the traced flow.");
    else
        findings_warn(findings, "traced_unconstrained",
                      "The bounds add or remove fluid, so the unconstrained flow is traced: it "
                      "balances in every cell. Its rates are those under \"unconstrained\".");
}

void tracing_run(const struct field_source *source, const struct solution *unconstrained,
                 const struct solution *final, struct report *report, struct findings *findings)
{
    const struct job *job = source->job;
    struct traced_field *field = NEW(struct traced_field, 1);
    *field = (struct traced_field){
        .terminals = terminals_create(job),
        .is_bounded = !unconstrained,
        .time = job_is_transient(job) ? job->time.outputs[job->time.output_count - 1] : NAN};
    report_attach(report, &traced_field_section, field);

    const struct solution *solution = unconstrained ? unconstrained : final;
    struct flow_network *network =
        flow_network_gather(source->model, source->problem, solution, &field->terminals);
    if (!network)
        return;

    warn_of_field(field, report, findings);
    if (job->flow_diagnostics)
        diagnostics_attach(network, report, findings);
    if (job->particle_set_count > 0)
        particles_attach(network, job, report, findings);
    flow_network_destroy(network);
}
