/* Runs each SQL script that it is given, one statement after another, and then queries damaged copies of the result. */
#include "samples.h"
#include "sqlite3.h"

static void run(sqlite3 *database, const char *sql, int prints_rows) {
    sqlite3_stmt *statement;
    int status = sqlite3_prepare_v2(database, sql, -1, &statement, 0);
    for (int index = sqlite3_bind_parameter_count(statement); index > 0; index--) {
        if (index % 2) sqlite3_bind_int64(statement, index, 10 * index);
        else sqlite3_bind_text(statement, index, "name 1%", -1, SQLITE_TRANSIENT);
    }
    for (int rows = 0; statement && rows < 5000 && (status = sqlite3_step(statement)) == SQLITE_ROW; rows++) {
        for (int column = 0; column < sqlite3_column_count(statement); column++) {
            const unsigned char *text = sqlite3_column_text(statement, column);
            if (prints_rows) printf("%.60s|", text ? (const char *)text : "null");
        }
        if (prints_rows) putchar('\n');
    }
    printf("%d %s\n", status, prints_rows ? sqlite3_errmsg(database) : "");
    sqlite3_finalize(statement);
}

static void run_script(sqlite3 *database, const char *path) {
    static char sql[20000];
    FILE *script = fopen(path, "r");
    REQUIRE(script);
    for (size_t length = 0; fgets(sql + length, sizeof sql - length, script);) {
        length = strlen(sql);
        if (!sqlite3_complete(sql)) continue;
        run(database, sql, 1);
        /* A copy with a piece cut out is only compiled. */
        size_t cut = below(length), end = smaller(cut + 1 + below(9), length);
        sqlite3_stmt *statement = 0;
        memmove(sql + cut, sql + end, length - end + 1);
        if (!strstr(sql, "PRAGMA")) printf("cut %d\n", sqlite3_prepare_v2(database, sql, -1, &statement, 0));
        sqlite3_finalize(statement);
        length = 0;
    }
    fclose(script);
}

static void query_damaged(sqlite3 *original) {
    sqlite3_int64 size;
    unsigned char *image = sqlite3_serialize(original, "main", &size, 0);
    REQUIRE(image);
    for (int round = 0; round < 25; round++) {
        sqlite3 *database;
        unsigned char *copy = memcpy(sqlite3_malloc64(size), image, size);
        for (int count = 0; count < 12; count++) {
            size_t page = below(size / 1024);
            size_t at = 1024 * page + below(below(2) ? 24 : 1024);
            copy[at] = below(256);
        }
        sqlite3_open(":memory:", &database);
        sqlite3_deserialize(database, "main", copy, size, size, SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE);
        run(database, "SELECT * FROM people JOIN orders ON person = people.id WHERE name > 'name 5'", 0);
        run(database, round % 5 ? "UPDATE orders SET note = note || amount WHERE id % 9 = 0" : "PRAGMA integrity_check", 0);
        run(database, "DELETE FROM orders WHERE id % 7 = 0", 0);
        sqlite3_close(database);
    }
    sqlite3_free(image);
}

static void copy_and_patch(sqlite3 *original) {
    sqlite3 *copy;
    sqlite3_blob *blob;
    char bytes[8] = "patched";
    sqlite3_open(":memory:", &copy);
    sqlite3_backup *backup = sqlite3_backup_init(copy, "main", original, "main");
    while (sqlite3_backup_step(backup, 20) == SQLITE_OK) continue;
    REQUIRE(sqlite3_backup_finish(backup) == SQLITE_OK);
    REQUIRE(sqlite3_blob_open(copy, "main", "files", "content", 9, 1, &blob) == SQLITE_OK);
    printf("%d", sqlite3_blob_write(blob, bytes, 8, 2000));
    printf(" %d\n", sqlite3_blob_read(blob, bytes, 8, 1 << 20));
    sqlite3_blob_close(blob);
    sqlite3_close(copy);
}

int main(int count, char **scripts) {
    sqlite3 *database;
    remove("work.db");
    REQUIRE(sqlite3_open("work.db", &database) == SQLITE_OK);
    for (int index = 1; index < count; index++) run_script(database, scripts[index]);
    copy_and_patch(database);
    query_damaged(database);
    REQUIRE(sqlite3_close(database) == SQLITE_OK);
    return remove("work.db");
}
