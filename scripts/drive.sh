# Shared by the scripts that drive the real window. Source it first, with the program as $1.
# It needs xvfb, xauth and xdotool, and runs the calling script on a display of its own.
# GZSCOPE_SYSTEM is x11 (the default, with zenity), portal, wayland or wine.
system=${GZSCOPE_SYSTEM:-x11}

# Without -noreset the server restarts whenever its last client leaves, and turns the next one away.
if [ -z "${GZSCOPE_OWN_DISPLAY:-}" ]; then
    bus=()
    [ "$system" = portal ] && bus=(env -u WAYLAND_DISPLAY XDG_CURRENT_DESKTOP=GNOME NO_AT_BRIDGE=1 dbus-run-session --)
    GZSCOPE_OWN_DISPLAY=1 exec xvfb-run --auto-servernum --server-args='-noreset -screen 0 1920x1080x24' "${bus[@]}" bash "$0" "$@"
fi
program=$(realpath "$1")
project=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
settings=$scratch/gzscope/settings.json
launcher=()
app=
compositor=

# No settings, portal or Wayland of the person who runs this.
export XDG_DATA_HOME=$scratch XDG_CONFIG_HOME=$scratch NO_AT_BRIDGE=1
[ "$system" = portal ] || export DBUS_SESSION_BUS_ADDRESS=disabled:
unset WAYLAND_DISPLAY

stop() {
    if [ -n "$app" ]; then
        pkill -P "$app" || true
        kill "$app" 2> /dev/null || true
        wait "$app" || true
    fi
    app=
}
trap 'stop; [ -z "$compositor" ] || kill "$compositor"; rm -rf "$scratch"' EXIT

# wait_for WHAT COMMAND...: the limit only ends a hang.
wait_for() {
    for _ in $(seq 600); do
        "${@:2}" > /dev/null 2>&1 && return
        sleep 0.1
    done
    echo "gave up waiting for $1" >&2
    return 1
}

find_window() {
    case $system in
        wayland) xdotool search --onlyvisible --class 'Weston Compositor' ;;
        wine) xdotool search --onlyvisible --name 'gzscope$' ;;
        *) xdotool search --onlyvisible --pid "$app" ;;
    esac
}

case $system in
    wayland)
        export XDG_RUNTIME_DIR=$scratch
        # Not with --use-pixman: that renderer of Weston 10 crashes now and then.
        weston --backend=x11-backend.so --width=1600 --height=1000 --socket=own 2> /dev/null &
        compositor=$!
        wait_for "the compositor" test -S "$scratch/own"
        launcher=(env -u DISPLAY WAYLAND_DISPLAY=own)
        ;;
    wine)
        settings=$WINEPREFIX/drive_c/users/$(id -un)/AppData/Roaming/gzscope/data/settings.json
        launcher=(wine)
        ;;
esac

# start SETTINGS [FILE]
start() {
    stop
    mkdir -p "$(dirname "$settings")"
    echo "$1" > "$settings"
    (cd "$scratch" && exec "${launcher[@]}" "$program" "${@:2}") &
    app=$!
    wait_for "the window" find_window
    window=$(find_window | tail -n 1)
    xdotool windowmove "$window" 0 0 mousemove 1919 1079
    focus
    sleep 1
}

focus() {
    xdotool windowfocus --sync "$window"
}

press() {
    for key in "$@"; do
        xdotool key "$key"
        sleep 0.3
    done
}
