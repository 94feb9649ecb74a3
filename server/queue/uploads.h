/* Users' files. Another user's is ERROR_NOT_FOUND, even to one who knows its hash. */
#pragma once

#include "queue/queue.h"
#include "store/blobs.h"

/* Takes a finished blob, and answers with what it holds. */
json_t *uploads_add(const struct call *call, const char *name, struct blob *blob,
                    struct error *err);

/* The same for bytes that the caller has uploaded before. ERROR_NOT_FOUND unless they are intact.
 */
json_t *uploads_renew(const struct call *call, const char *id, const char *name, struct error *err);

/* The largest upload that the caller's storage limit may allow. A file that is stored already takes
 * no more room. declared_size is 0 if it is unknown. */
double uploads_room(const struct call *call, double declared_size);

json_t *uploads_get(const struct call *call, const char *id, struct error *err);
json_t *uploads_list(const struct call *call, struct page page, struct error *err);
int uploads_delete(const struct call *call, const char *id, struct error *err);

/* These return a descriptor to read: of the bytes, and of the mesh as VTU. A worker reaches the
 * bytes of the files that its running jobs name. includes is as in a job, or NULL. */
int uploads_open(const struct call *call, const char *id, struct error *err);
int uploads_open_preview(const struct call *call, const char *id, json_t *includes,
                         struct error *err);
