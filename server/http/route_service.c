/* The routes about the server itself. */
#include "http/routes.h"

int get_health(struct request *request, struct error *err)
{
    (void)err;
    return reply_json(request, MHD_HTTP_OK,
                      json_pack("{ss ss}", "status", "ok", "version", POREBOUND_VERSION));
}

int get_me(struct request *request, struct error *err)
{
    const struct queue_settings *settings = queue_settings(request->call.queue);
    json_t *me = queue_describe_caller(&request->call, err);
    json_object_set_new(me, "limits",
                        json_pack("{si sI sI si}", "queued", settings->max_queued, "storage",
                                  (json_int_t)settings->max_storage, "upload",
                                  (json_int_t)settings->max_upload, "body", REQUEST_MAX_BODY));
    return reply_json(request, MHD_HTTP_OK, me);
}

int get_queue(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK, queue_describe(&request->call, err));
}

int get_metrics(struct request *request, struct error *err)
{
    return reply_text(request, "text/plain; version=0.0.4; charset=utf-8",
                      queue_metrics(request->call.queue, err));
}
