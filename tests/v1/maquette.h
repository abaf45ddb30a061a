/* The plugin ABI of Maquette, version 1.0. C99 or C++11.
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
#define MQ_ABI_MINOR 0

typedef int32_t MqStatus;
enum {
    MQ_OK = 0,
    MQ_FAILED = 1,     /* Reply with the message first, as text. */
    MQ_UNSUPPORTED = 2 /* The method is not known. */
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
    /* Stores a new instance of a plugin. It is only for caches, and may be NULL. */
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
 * number must be its own, and the minor one no greater. */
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
