/* A generator in C: a prism with the outline of a star, which turns as time passes. */
#include <math.h>

#include "maquette.h"

enum { MAX_TIPS = 64 };

static MqStatus describe(const MqModule *module, const MqReply *reply) {
    (void)module;
    const MqValue tips = MQ_OF_MAP(
        MQ_ENTRY("name", MQ_OF_TEXT("tips")), MQ_ENTRY("label", MQ_OF_TEXT("Tips")),
        MQ_ENTRY("kind", MQ_OF_TEXT("int")), MQ_ENTRY("default", MQ_OF_INT(5)),
        MQ_ENTRY("min", MQ_OF_INT(2)), MQ_ENTRY("max", MQ_OF_INT(MAX_TIPS)));
    const MqValue radius = MQ_OF_MAP(
        MQ_ENTRY("name", MQ_OF_TEXT("radius")), MQ_ENTRY("label", MQ_OF_TEXT("Radius")),
        MQ_ENTRY("kind", MQ_OF_TEXT("float")), MQ_ENTRY("default", MQ_OF_FLOAT(1.0)),
        MQ_ENTRY("unit", MQ_OF_TEXT("length")), MQ_ENTRY("min", MQ_OF_FLOAT(0.0)));
    const MqValue star = MQ_OF_MAP(
        MQ_ENTRY("id", MQ_OF_TEXT("org.example.star")), MQ_ENTRY("version", MQ_OF_INT(1)),
        MQ_ENTRY("kind", MQ_OF_TEXT(MQ_KIND_GENERATOR)), MQ_ENTRY("label", MQ_OF_TEXT("Star")),
        MQ_ENTRY("help", MQ_OF_TEXT("A star that turns one radian a second.")),
        MQ_ENTRY("params", MQ_OF_LIST(tips, radius)));
    const MqValue description = MQ_OF_MAP(
        MQ_ENTRY("id", MQ_OF_TEXT("org.example.star")), MQ_ENTRY("version", MQ_OF_TEXT("1.0.0")),
        MQ_ENTRY("abi", MQ_OF_TEXT("1.0")), MQ_ENTRY("plugins", MQ_OF_LIST(star)),
        MQ_ENTRY("strings", MQ_OF_MAP(MQ_ENTRY("de", MQ_OF_TEXT(
            "['org.example.star']\n"
            "label = 'Stern'\n"
            "help = 'Ein Stern, der sich um ein Radiant je Sekunde dreht.'\n"
            "params.tips.label = 'Zacken'\n")))));
    reply->send(reply, &description);
    return MQ_OK;
}

/* There is one plugin and it caches nothing, so it needs no instance. */
static MqStatus create(const MqModule *module, MqText id, void **instance, const MqReply *reply) {
    (void)module, (void)id, (void)reply;
    *instance = NULL;
    return MQ_OK;
}

static void destroy(void *instance) { (void)instance; }

static void take_seconds(const MqReply *reply, const MqValue *time) {
    if (time->kind == MQ_TIME) *(double *)reply->data = (double)time->as.time[0] / (double)time->as.time[1];
}

static MqStatus call(void *instance, MqText method, const MqValue *argument, const MqHost *host, const MqReply *reply) {
    (void)instance;
    if (!mq_is(method, MQ_CALL_GENERATE)) return MQ_UNSUPPORTED;

    /* The host has checked the parameters against their description. */
    const MqValue *params = mq_get(argument, "params");
    const uint32_t n = 2 * (uint32_t)mq_get(params, "tips")->as.integer;
    const double radius = mq_get(params, "radius")->as.number;

    /* Asking for the time is all it takes to be run again when it changes. */
    double seconds = 0;
    const MqRequestTable *requests = host->table("request", 1);
    const MqReply to_seconds = {&seconds, take_seconds};
    if (!requests || requests->request(host, (MqText)MQ_LITERAL(MQ_REQUEST_TIME), NULL, &to_seconds) != MQ_OK) {
        return mq_fail(reply, "the host did not tell the time");
    }

    /* Points 0 to n - 1 are the front and the rest the back. Two caps come first, then the sides. */
    float points[4 * MAX_TIPS][3];
    uint32_t corners[12 * MAX_TIPS], offsets[2 * MAX_TIPS + 3] = {0, n, 2 * n};
    for (uint32_t i = 0; i < n; i++) {
        const double angle = seconds + 2 * acos(-1) * i / n, reach = i % 2 ? radius / 2 : radius;
        points[i][0] = points[n + i][0] = (float)(-sin(angle) * reach);
        points[i][1] = points[n + i][1] = (float)(cos(angle) * reach);
        points[i][2] = (float)(radius / 8);
        points[n + i][2] = -points[i][2];

        const uint32_t next = (i + 1) % n, side[4] = {next, i, n + i, n + next};
        corners[i] = i;
        corners[n + i] = 2 * n - 1 - i;
        memcpy(&corners[2 * n + 4 * i], side, sizeof side);
        offsets[3 + i] = 2 * n + 4 * (i + 1);
    }

    /* These arrays have no owner, so the host copies them. */
    const MqValue mesh = MQ_OF_MAP(
        MQ_ENTRY("points", MQ_OF_ARRAY(MQ_VEC3, points, 2 * n)),
        MQ_ENTRY("offsets", MQ_OF_ARRAY(MQ_U32, offsets, n + 3)),
        MQ_ENTRY("corners", MQ_OF_ARRAY(MQ_U32, corners, 6 * n)));
    const MqValue geometry = MQ_OF_MAP(MQ_ENTRY("parts", MQ_OF_LIST(MQ_OF_MAP(MQ_ENTRY("mesh", mesh)))));
    reply->send(reply, &geometry);
    return MQ_OK;
}

static const void *table(const char *name, uint32_t revision) {
    static const MqModuleTable functions = {describe, create, destroy, call};
    return strcmp(name, "module") == 0 && revision == 1 ? &functions : NULL;
}

static const MqModule *module(size_t index) {
    static const MqModule only = {table};
    return index == 0 ? &only : NULL;
}

const MqLibrary *maquette_entry(void) {
    static const MqLibrary library = {MQ_ABI_MAJOR, MQ_ABI_MINOR, module};
    return &library;
}
