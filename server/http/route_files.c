/* /v1/files. */
#include "http/routes.h"

#include "queue/uploads.h"

#include <string.h>

enum { MAX_NAME_BYTES = 255 };

/* It is a label, and never part of a path. */
static const char *file_name(const struct request *request)
{
    const char *name = request_query(request, "name");
    return name ? name : "";
}

int check_upload(struct request *request, struct error *err)
{
    const char *type = request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
    if (type && strcasestr(type, "multipart/form-data"))
        return request_refuse(request, MHD_HTTP_BAD_REQUEST, err, ERROR_INVALID,
                              "Send the file itself as the body, not a form: with curl, use "
                              "--data-binary @FILE in place of -F.");
    if (strlen(file_name(request)) > MAX_NAME_BYTES)
        return request_refuse(request, MHD_HTTP_BAD_REQUEST, err, ERROR_INVALID,
                              "A file's name has at most %d bytes.", MAX_NAME_BYTES);
    return 0;
}

int upload_file(struct request *request, struct error *err)
{
    return reply_created(request, "/v1/files",
                         uploads_add(&request->call, file_name(request), &request->blob, err));
}

int renew_file(struct request *request, struct error *err)
{
    return reply_json(
        request, MHD_HTTP_OK,
        uploads_renew(&request->call, request->arguments[0], file_name(request), err));
}

int list_files(struct request *request, struct error *err)
{
    struct page page;
    if (request_page(request, &page, err) < 0)
        return -1;
    return reply_json(request, MHD_HTTP_OK, uploads_list(&request->call, page, err));
}

int get_file(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK,
                      uploads_get(&request->call, request->arguments[0], err));
}

int delete_file(struct request *request, struct error *err)
{
    return reply_done(request, uploads_delete(&request->call, request->arguments[0], err));
}

int download_file(struct request *request, struct error *err)
{
    return reply_file(request, TYPE_BYTES, uploads_open(&request->call, request->arguments[0], err),
                      err);
}

int preview_file(struct request *request, struct error *err)
{
    const char *text = request_query(request, "includes");
    json_t *includes = text ? json_loads(text, 0, NULL) : NULL;
    int descriptor =
        text && !json_is_object(includes)
            ? request_refuse(request, MHD_HTTP_BAD_REQUEST, err, ERROR_INVALID,
                             "The parameter \"includes\" must be a JSON object of names and ids.")
            : uploads_open_preview(&request->call, request->arguments[0], includes, err);
    json_decref(includes);
    return reply_file(request, TYPE_BYTES, descriptor, err);
}
