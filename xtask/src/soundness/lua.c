/* Runs each Lua script that it is given. */
#include <stdio.h>

#include "lauxlib.h"
#include "lualib.h"

int main(int count, char **scripts) {
    for (int index = 1; index < count; index++) {
        lua_State *state = luaL_newstate();
        luaL_openlibs(state);
        if (luaL_dofile(state, scripts[index])) {
            fprintf(stderr, "%s\n", lua_tostring(state, -1));
            return 1;
        }
        lua_close(state);
    }
    return 0;
}
