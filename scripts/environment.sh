# Sourced by the other scripts: make the project's virtual environment, and keep it current.
# `prepare EXTRAS` installs again only when the dependencies or the C sources have changed.
# The versions are those of requirements.lock or, with LUTGEN_NEWEST=1, the newest allowed.

venv=${LUTGEN_VENV:-$root/.venv}

find_python() {
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "lutgen needs Python 3.11 or newer; put it on PATH or name it in PYTHON" >&2
    return 1
}

pip_install() {
    if [ -n "${LUTGEN_NEWEST:-}" ]; then
        set -- --upgrade --upgrade-strategy eager "$@"
    else
        set -- --constraint "$root/requirements.lock" "$@"
    fi
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
}

prepare() {
    state="$root ${LUTGEN_NEWEST:+$(date +%F)} $(cd "$root" && find pyproject.toml requirements.lock \
        setup.py runtime/kernels_build.py runtime/c lutgen/*/c -type f -exec cksum {} + |
        sort | cksum)"
    for held in "$1" dev; do
        [ "$(cat "$venv/installed-$held" 2>/dev/null)" = "$state" ] && return
    done
    echo "Setting up $venv; this happens once." >&2
    if [ ! -x "$venv/bin/pip" ]; then
        python=$(find_python)
        "$python" -m venv "$venv" >&2
    fi
    # A failed compile does not fail the install, so an older library must not stay behind.
    ending=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_config_var("EXT_SUFFIX"))')
    rm -f "$venv"/installed-* "$root/lutgen/_kernels$ending" "$root/runtime/lutmorph/_kernels$ending"
    pip_install setuptools
    pip_install --no-build-isolation --editable "$root[$1]"
    # As pip does for an ordinary install, so that the command starts quickly.
    "$venv/bin/python" -m compileall -q "$root/lutgen" "$root/runtime/lutmorph" >&2 || true
    echo "$state" >"$venv/installed-$1"
}
