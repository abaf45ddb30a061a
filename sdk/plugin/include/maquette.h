/* The plugin ABI of Maquette, version 1.1. C99 or C++11.
 *
 * A library exports one symbol, maquette_entry. It leads to the library's modules, and each module
 * offers function tables by name and revision. A table never changes once it is released; new
 * functions come in new tables. docs/abi.md lists the methods and the values that they take.
 *
 * Rules for every function here:
 *   - Whatever a pointer argument leads to is borrowed until the function returns. The one thing
 *     that can be kept is an array with an owner.
 *   - Nothing is freed by the side that did not allocate it.
 *   - No exception, panic or longjmp may leave it.
 *   - No function of a table, an owner or a library may be NULL.
 *   - It may be called on any thread. Where calls may overlap, it says so.
 *   - A library is never unloaded, but several builds of it may be loaded at once.
 */
#ifndef MAQUETTE_H
#define MAQUETTE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MQ_ABI_MAJOR 1
/* What a library states in its entry. It stays 0, so that every host loads the library: later
 * additions are found by name, and a side that lacks one says MQ_UNSUPPORTED. */
#define MQ_ABI_MINOR 0

/* ---- Names. This block is generated from the protocol's declaration. ---- */

/* This header has the names of ABI 1.MQ_REVISION. */
#define MQ_REVISION 1

#define MQ_KIND_GENERATOR "generator"
#define MQ_KIND_DEFORMER "deformer"
#define MQ_KIND_TAG "tag"
#define MQ_KIND_SHADER "shader"
#define MQ_KIND_NODE "node"
#define MQ_KIND_COMMAND "command"
#define MQ_KIND_DIALOG "dialog"
#define MQ_KIND_GUI "gui"
#define MQ_KIND_IMPORTER "importer"
#define MQ_KIND_EXPORTER "exporter"
#define MQ_KIND_SERVICE "service"
#define MQ_KIND_IMPLEMENTATION "implementation"

#define MQ_CALL_GENERATE "generate"
#define MQ_CALL_DEFORM "deform"
#define MQ_CALL_APPLY "apply"
#define MQ_CALL_ATTRIBUTES_READ "attributes_read" /* Since 1.1. */
#define MQ_CALL_PREPARE "prepare"
#define MQ_CALL_EVALUATE "evaluate"
#define MQ_CALL_EXECUTE "execute"
#define MQ_CALL_STATE "state"
#define MQ_CALL_LAYOUT "layout"
#define MQ_CALL_COMMAND "command"
#define MQ_CALL_CHILDREN "children"
#define MQ_CALL_ROW "row"
#define MQ_CALL_DRAW "draw"
#define MQ_CALL_EVENT "event"
#define MQ_CALL_IMPORT "import"
#define MQ_CALL_EXPORT "export"
#define MQ_CALL_START "start"
#define MQ_CALL_STOP "stop"
#define MQ_CALL_RECEIVE "receive"
#define MQ_CALL_INVOKE "invoke"
#define MQ_CALL_MESSAGE "message"
#define MQ_CALL_MIGRATE "migrate"
#define MQ_CALL_DESCRIBE "describe"
#define MQ_CALL_DRIVE "drive"

#define MQ_REQUEST_SUPPORTS "supports" /* Since 1.1. */
#define MQ_REQUEST_THIS "this"
#define MQ_REQUEST_TIME "time"
#define MQ_REQUEST_FRAME_RATE "frame_rate"
#define MQ_REQUEST_RANGE "range"
#define MQ_REQUEST_LIMITS "limits"
#define MQ_REQUEST_NODE "node"
#define MQ_REQUEST_GET "get"
#define MQ_REQUEST_LIST "list"
#define MQ_REQUEST_WORLD "world"
#define MQ_REQUEST_CHILDREN "children"
#define MQ_REQUEST_EACH_CHILD "each_child"
#define MQ_REQUEST_GEOMETRY "geometry"
#define MQ_REQUEST_GENERATED "generated"
#define MQ_REQUEST_EVALUATED "evaluated"
#define MQ_REQUEST_USED_ATTRIBUTES "used_attributes"
#define MQ_REQUEST_INCLUDE "include" /* Since 1.1. */
#define MQ_REQUEST_FILE "file"
#define MQ_REQUEST_IMAGE "image"
#define MQ_REQUEST_RAW_IMAGE "raw_image"
#define MQ_REQUEST_IMPORT "import"
#define MQ_REQUEST_DECODE_IMAGE "decode_image"
#define MQ_REQUEST_ENCODE_PNG "encode_png"
#define MQ_REQUEST_WARN "warn"
#define MQ_REQUEST_PROGRESS "progress"
#define MQ_REQUEST_IMPLEMENTATIONS "implementations"
#define MQ_REQUEST_INVOKE "invoke"
#define MQ_REQUEST_USE_ATTRIBUTE "use_attribute"
#define MQ_REQUEST_DECLARE_AOV "declare_aov"
#define MQ_REQUEST_WRITE_AOV "write_aov"
#define MQ_REQUEST_SELECTION "selection"
#define MQ_REQUEST_USERS "users"
#define MQ_REQUEST_TIME_READERS "time_readers" /* Since 1.1. */
#define MQ_REQUEST_OBJECTS "objects"
#define MQ_REQUEST_TRANSFORMS "transforms"
#define MQ_REQUEST_MATERIAL "material"
#define MQ_REQUEST_SAMPLE_MATERIAL "sample_material"
#define MQ_REQUEST_SIDE_FILE "side_file"
#define MQ_REQUEST_INSERT "insert"
#define MQ_REQUEST_REMOVE "remove"
#define MQ_REQUEST_MOVE "move"
#define MQ_REQUEST_REPARENT "reparent"
#define MQ_REQUEST_DUPLICATE "duplicate"
#define MQ_REQUEST_CONVERT "convert"
#define MQ_REQUEST_TRANSFER_LINKS "transfer_links"
#define MQ_REQUEST_SET "set"
#define MQ_REQUEST_SET_KEY "set_key"
#define MQ_REQUEST_SET_RANGE "set_range"
#define MQ_REQUEST_SELECT "select"
#define MQ_REQUEST_CONNECT "connect"
#define MQ_REQUEST_DISCONNECT "disconnect"
#define MQ_REQUEST_SEND "send"
#define MQ_REQUEST_OPEN_DIALOG "open_dialog"
#define MQ_REQUEST_MEASURE "measure"
#define MQ_REQUEST_POST "post"

/* ---- End of the generated block. ---- */

typedef int32_t MqStatus;
enum {
    MQ_OK = 0,
    MQ_FAILED = 1,     /* Reply with the message first, as text. */
    MQ_UNSUPPORTED = 2 /* The method is not known. That is no failure. */
};

/* ---- Values ---- */

/* UTF-8 of the given length in bytes. It need not end in a zero. */
typedef struct MqText {
    const char *data;
    size_t len;
} MqText;

/* The kinds of value, and the member of MqValue.as that each uses. */
enum {
    MQ_NONE = 0,
    MQ_BOOL = 1,     /* integer: 0 or 1 */
    MQ_INT = 2,      /* integer */
    MQ_FLOAT = 3,    /* number */
    MQ_ANGLE = 4,    /* number, in radians */
    MQ_VECTOR = 5,   /* vector */
    MQ_ROTATION = 6, /* vector, in radians */
    MQ_COLOR = 7,    /* color: linear, with premultiplied alpha */
    MQ_TEXT = 8,     /* text */
    MQ_FILE = 9,     /* text */
    MQ_TIME = 10,    /* time: seconds, as numerator and denominator */
    MQ_LINK = 11,    /* link: a node, never 0 */
    MQ_LIST = 12,    /* list */
    MQ_MAP = 13,     /* map, in any order */
    MQ_ARRAY = 14    /* array, of MqValue.element */
};

/* The types of an array's elements. A vector is that many floats, without padding. */
enum { MQ_U8, MQ_I32, MQ_U32, MQ_F32, MQ_F64, MQ_VEC2, MQ_VEC3, MQ_VEC4 };

/* Counts the claims on an array's memory, which must not change while there are any. Put it first
 * in a struct of your own. Both functions may be called on many threads at once. */
typedef struct MqOwner {
    void (*retain)(const struct MqOwner *self);
    void (*release)(const struct MqOwner *self);
} MqOwner;

typedef struct MqValue {
    uint32_t kind;
    uint32_t element;
    union {
        int64_t integer;
        double number;
        double vector[3];
        float color[4];
        int64_t time[2];
        uint64_t link;
        MqText text;
        struct { const struct MqValue *data; size_t len; } list;
        struct { const struct MqEntry *data; size_t len; } map;
        /* len counts elements. With an owner the receiver may retain the memory; without, it copies. */
        struct { const void *data; size_t len; const MqOwner *owner; } array;
    } as;
} MqValue;

typedef struct MqEntry {
    MqText key;
    MqValue value;
} MqEntry;

/* Takes a function's result. Call send at most once, before returning; not calling it sends MQ_NONE. */
typedef struct MqReply {
    void *data;
    void (*send)(const struct MqReply *self, const MqValue *value);
} MqReply;

/* ---- Shading ---- */

/* One element for each sample of a batch, aligned as its type needs (MQ_VEC4 to 16 bytes). */
typedef struct MqChannel {
    MqText name;
    uint32_t element;
    const void *data;
} MqChannel;

/* It always has the channels "position" and "normal" (MQ_VEC3) and "uv" (MQ_VEC2). */
typedef struct MqBatch {
    size_t len;
    const MqChannel *channels;
    size_t channel_count;
} MqBatch;

/* ---- The host ---- */

/* Returns a table that lives for ever, or NULL if there is none of that name and revision. */
typedef const void *(*MqFindTable)(const char *name, uint32_t revision);

/* Valid during the call that it was passed to. Many threads may use it at once. */
typedef struct MqHost {
    MqFindTable table;
} MqHost;

/* The host's table "request", revision 1. The reply may be NULL. */
typedef struct MqRequestTable {
    MqStatus (*request)(const MqHost *host, MqText method, const MqValue *argument, const MqReply *reply);
} MqRequestTable;

/* The host's table "sample", revision 1. It writes four floats for each sample to colors, unless
 * the shader is 0 or in error. The reply takes only an error, and may be NULL. */
typedef struct MqSampleTable {
    MqStatus (*sample)(const MqHost *host, uint64_t shader, const MqBatch *batch, float *colors, const MqReply *reply);
} MqSampleTable;

/* ---- Modules ---- */

/* Lives for ever. It may be the first member of a struct of your own. */
typedef struct MqModule {
    MqFindTable table;
} MqModule;

/* A module's table "module", revision 1, which every module has. Calls on different instances may
 * overlap; calls on one instance never do. */
typedef struct MqModuleTable {
    /* Replies with the module's description. */
    MqStatus (*describe)(const MqModule *module, const MqReply *reply);
    /* Stores a new instance of a plugin. It is only for caches, so the instance may be NULL. */
    MqStatus (*create)(const MqModule *module, MqText plugin_id, void **instance, const MqReply *reply);
    void (*destroy)(void *instance);
    MqStatus (*call)(void *instance, MqText method, const MqValue *argument, const MqHost *host, const MqReply *reply);
} MqModuleTable;

/* A module's table "shader", revision 1. After the method "prepare", many threads may shade with
 * one instance at once. It writes four floats for each sample to colors. */
typedef struct MqShaderTable {
    MqStatus (*shade)(const void *instance, const MqBatch *batch, float *colors, const MqHost *host, const MqReply *reply);
} MqShaderTable;

/* A lane is len floats, one for each sample; len is a multiple of 16. A number or a switch is one lane, a
 * vector three and a colour four. inputs and outputs say where each lane starts in memory, which has size
 * floats. No output overlaps another lane. */
typedef struct MqLanes {
    float *memory;
    size_t size;
    size_t len;
    const uint32_t *inputs;
    size_t input_count;
    const uint32_t *outputs;
    size_t output_count;
} MqLanes;

/* A module's table "node", revision 1. After the method "prepare", many threads may run one instance
 * at once. The inputs are the parameters that vary, in order. */
typedef struct MqNodeTable {
    MqStatus (*run)(const void *instance, const MqLanes *lanes, const MqReply *reply);
} MqNodeTable;

/* Lives for ever. The host checks the version before it reads or calls anything else: the major
 * number must be its own. */
typedef struct MqLibrary {
    uint32_t abi_major;
    uint32_t abi_minor;
    /* Returns each module in turn, and then NULL. */
    const MqModule *(*module)(size_t index);
} MqLibrary;

#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
const MqLibrary *maquette_entry(void);

/* ---- Conveniences. They are no part of the ABI. ---- */

static inline int mq_is(MqText text, const char *string) {
    return text.len == strlen(string) && memcmp(text.data, string, text.len) == 0;
}

/* The entry of a map; NULL if there is none, or no map. */
static inline const MqValue *mq_get(const MqValue *map, const char *key) {
    for (size_t i = 0; map && map->kind == MQ_MAP && i < map->as.map.len; i++) {
        if (mq_is(map->as.map.data[i].key, key)) return &map->as.map.data[i].value;
    }
    return NULL;
}

/* Replies with an error message, for `return mq_fail(reply, "...")`. */
static inline MqStatus mq_fail(const MqReply *reply, const char *message) {
    MqValue value;
    memset(&value, 0, sizeof value);
    value.kind = MQ_TEXT;
    value.as.text.data = message;
    value.as.text.len = strlen(message);
    reply->send(reply, &value);
    return MQ_FAILED;
}

#ifndef __cplusplus
/* Initialisers for an MqValue. A map's entries are written MQ_ENTRY("key", value). */
#define MQ_LITERAL(string) {"" string, sizeof(string) - 1}
#define MQ_ENTRY(key, ...) {MQ_LITERAL(key), __VA_ARGS__}
#define MQ_OF_INT(x) {MQ_INT, 0, {.integer = (x)}}
#define MQ_OF_FLOAT(x) {MQ_FLOAT, 0, {.number = (x)}}
#define MQ_OF_TEXT(string) {MQ_TEXT, 0, {.text = MQ_LITERAL(string)}}
#define MQ_OF_ARRAY(element, data, len) {MQ_ARRAY, (element), {.array = {(data), (len), NULL}}}
#define MQ_ITEMS(type, ...) {(const type[]){__VA_ARGS__}, sizeof((const type[]){__VA_ARGS__}) / sizeof(type)}
#define MQ_OF_LIST(...) {MQ_LIST, 0, {.list = MQ_ITEMS(MqValue, __VA_ARGS__)}}
#define MQ_OF_MAP(...) {MQ_MAP, 0, {.map = MQ_ITEMS(MqEntry, __VA_ARGS__)}}
#endif

#ifdef __cplusplus
}
#endif

#endif
