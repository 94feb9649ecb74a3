/* Options come first, then the environment, then the record of a running local server. */
#include "client/address.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/server_record.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <curl/curl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

enum { OPTION_SERVER = 0x1000, OPTION_TOKEN_FILE, OPTION_CA_FILE, OPTION_NO_PROXY };

enum { MAX_TOKEN_BYTES = 4096 };

static const struct argp_option option_table[] = {
    {"server", OPTION_SERVER, "URL", 0,
     "The server (default: POREBOUND_SERVER, or the one that you run on this host)"},
    {"token-file", OPTION_TOKEN_FILE, "FILE", 0,
     "Read the token from FILE (default: POREBOUND_TOKEN, or the local server's)"},
    {"ca-file", OPTION_CA_FILE, "FILE", 0,
     "Trust the certificates in FILE for HTTPS (default: POREBOUND_CA_FILE, or the system's)"},
    {"no-proxy", OPTION_NO_PROXY, NULL, 0,
     "Connect directly, whatever http_proxy and the like say"},
    {0}};

static error_t parse_option(int key, char *text, struct argp_state *state)
{
    struct client_options *options = state->input;
    if (key == OPTION_SERVER)
        options->server = text;
    else if (key == OPTION_TOKEN_FILE)
        options->token_file = text;
    else if (key == OPTION_CA_FILE)
        options->ca_file = text;
    else if (key == OPTION_NO_PROXY)
        options->no_proxy = true;
    else
        return ARGP_ERR_UNKNOWN;
    return 0;
}

const struct argp client_argp = {option_table, parse_option};

static const char *nonempty_variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static char *url_part(const char *url, CURLUPart part)
{
    CURLU *parsed = curl_url();
    char *text = NULL;
    if (curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK)
        curl_url_get(parsed, part, &text, CURLU_DEFAULT_PORT);
    char *copy = memory_copy_text(text ? text : "");
    curl_free(text);
    curl_url_cleanup(parsed);
    return copy;
}

static bool is_loopback(const char *url)
{
    static const char *const names[] = {"localhost", "127.0.0.1", "0.0.0.0", "[::1]", "[::]"};
    char *host = url_part(url, CURLUPART_HOST);
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        found |= strcasecmp(host, names[i]) == 0;
    free(host);
    return found;
}

static bool is_this_host(const char *url)
{
    char own_name[HOST_NAME_MAX + 1] = "";
    gethostname(own_name, sizeof own_name - 1);
    char *host = url_part(url, CURLUPART_HOST);
    struct in_addr number;
    bool in_loopback_network = inet_pton(AF_INET, host, &number) == 1 &&
                               ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    bool found = in_loopback_network || strcasecmp(host, own_name) == 0 || is_loopback(url);
    free(host);
    return found;
}

static bool same_part(const char *url, const char *other, CURLUPart part)
{
    char *first = url_part(url, part), *second = url_part(other, part);
    bool same = strcmp(first, second) == 0;
    free(first);
    free(second);
    return same;
}

static bool same_server(const char *url, const char *other)
{
    return same_part(url, other, CURLUPART_SCHEME) && same_part(url, other, CURLUPART_PORT) &&
           (same_part(url, other, CURLUPART_HOST) || (is_loopback(url) && is_loopback(other)));
}

static int set_url(struct address *address, const char *given, struct error *err)
{
    if (!given)
        return error_set(err, ERROR_UNAVAILABLE, "",
                         "No server of yours runs on this host. Start one with `porebound serve "
                         "--data DIR`, or name one with --server URL.");
    address->url = memory_format("%s%s", strstr(given, "://") ? "" : "http://", given);
    size_t length = strcspn(address->url, "?#"); /* A pasted sign-in link works too. */
    while (length > 0 && address->url[length - 1] == '/')
        length--;
    address->url[length] = '\0';
    address->no_proxy |= is_this_host(address->url);
    char *scheme = url_part(address->url, CURLUPART_SCHEME);
    bool known = strcmp(scheme, "http") == 0 || strcmp(scheme, "https") == 0;
    free(scheme);
    return known ? 0
                 : error_set(err, ERROR_INVALID, "",
                             "%s is not a server's address. Give one like https://host:8080.",
                             address->url);
}

/* Takes the token without the byte order mark and the blanks that an editor may add. */
static int set_token(struct address *address, const char *text, const char *source,
                     struct error *err)
{
    text += strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    text += strspn(text, " \t\r\n");
    int length = 0;
    while (isgraph((unsigned char)text[length]))
        length++;
    if (length == 0 || text[length + strspn(text + length, " \t\r\n")])
        return error_set(err, ERROR_INVALID, "",
                         "%s must hold a token and nothing else. Make one with `porebound token "
                         "create`.",
                         source);
    address->token = memory_format("%.*s", length, text);
    return 0;
}

static int find_token(struct address *address, const char *path, const json_t *record,
                      struct error *err)
{
    const char *given = nonempty_variable("POREBOUND_TOKEN");
    if (!path && given)
        return set_token(address, given, "POREBOUND_TOKEN", err);
    if (!path && !(path = json_get_text(record, "token_file", NULL)))
        return error_set(err, ERROR_DENIED, "",
                         "%s needs a token. Give --token-file FILE or set POREBOUND_TOKEN.",
                         address->url);
    char *text = file_read(path, MAX_TOKEN_BYTES, NULL, err);
    int status = text ? set_token(address, text, path, err) : -1;
    free(text);
    return status;
}

static bool has_admin_token(const struct address *address, const json_t *record)
{
    struct error ignored;
    char *text =
        file_read(json_get_text(record, "token_file", ""), MAX_TOKEN_BYTES, NULL, &ignored);
    bool same = text && strncmp(text, address->token, strlen(address->token)) == 0;
    free(text);
    return same;
}

/* Another name for the loopback may lead to another socket: localhost can be ::1, where anyone may
 * listen beside a server on 127.0.0.1. Under HTTPS the certificate tells them apart. */
static void use_recorded_url(struct address *address, const char *recorded)
{
    if (strncmp(recorded, "http://", strlen("http://")) != 0)
        return;
    free(address->url);
    address->url = memory_copy_text(recorded);
}

int address_find(struct address *address, const struct client_options *options, struct error *err)
{
    *address = (struct address){.own_certificate = options->own_certificate,
                                .no_proxy = options->no_proxy};
    json_t *record = server_record_load();
    const char *recorded = json_get_text(record, "url", NULL);
    const char *given = options->server ? options->server : nonempty_variable("POREBOUND_SERVER");
    int status = set_url(address, given ? given : recorded, err);

    /* The local server's token goes to no other server. */
    json_t *own = status == 0 && recorded && same_server(address->url, recorded) ? record : NULL;
    if (status == 0)
        status = find_token(address, options->token_file, own, err);
    if (status == 0 && own && (!given || has_admin_token(address, own))) {
        address->record = json_incref(own);
        use_recorded_url(address, recorded);
    }
    address->no_proxy |= own != NULL;

    const char *ca_file =
        options->ca_file ? options->ca_file : nonempty_variable("POREBOUND_CA_FILE");
    if (!ca_file && (ca_file = json_get_text(own, "ca_file", NULL)))
        address->own_certificate = true;
    address->ca_file = ca_file ? memory_copy_text(ca_file) : NULL;
    json_decref(record);
    return status;
}

bool address_is_trusted(const struct address *address)
{
    if (!address->record || server_record_is_listening(address->record))
        return true;
    json_t *successor = server_record_load();
    bool has_restarted = successor && json_equal(json_object_get(successor, "url"),
                                                 json_object_get(address->record, "url"));
    json_decref(successor);
    return has_restarted;
}

struct address address_copy(const struct address *address)
{
    struct address copy = *address;
    copy.url = memory_copy_text(address->url);
    copy.token = memory_copy_text(address->token);
    copy.ca_file = address->ca_file ? memory_copy_text(address->ca_file) : NULL;
    copy.record = json_deep_copy(address->record);
    return copy;
}

void address_clear(struct address *address)
{
    free(address->url);
    free(address->token);
    free(address->ca_file);
    json_decref(address->record);
    *address = (struct address){0};
}
