# Sourced by the other scripts: system packages, and a virtual environment from locked versions.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

graphics_packages=(libgl1 libegl1 libopengl0 libglx-mesa0 libegl-mesa0 libgl1-mesa-dri
    libx11-6 libxcursor1 libxi6 libxinerama1 libxrandr2
    libwayland-client0 libwayland-cursor0 libwayland-egl1 libxkbcommon0)
test_packages=(xvfb xdotool weston)

# Installs those that are missing if it may, and otherwise prints the line that would.
need_packages() {
    command -v dpkg-query >/dev/null || return 0
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
            missing+=("$package")
    done
    if ((${#missing[@]} == 0)); then
        return 0
    elif ((EUID == 0)); then
        echo "Installing ${missing[*]}" >&2
        apt-get update -qq >&2
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            "${missing[@]}" >/dev/null
    else
        echo "Some system packages are missing. To install them, run:" >&2
        echo "    sudo apt-get install ${missing[*]}" >&2
    fi
}

find_python() {
    local name
    for name in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$name" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return 0
        fi
    done
    return 1
}

# need_environment [EXTRA]: installs again only when the lock file or the project's list changes.
need_environment() {
    local stamp=$venv/installed${1:+-$1} wanted python
    wanted=$({ echo "$root"; cat "$root/requirements.lock" "$root/pyproject.toml"; } | cksum)
    [[ -x $venv/bin/python && $(cat "$stamp" 2>/dev/null) == "$wanted" ]] && return 0
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        find_python >/dev/null || need_packages python3 python3-venv
        python=$(find_python) || {
            echo "hsr-viewer needs Python 3.11 or later, with its venv module." >&2
            exit 1
        }
        "$python" -m venv --clear "$venv"
    fi
    echo "Installing Python packages into $venv" >&2
    (cd "$root" && "$venv/bin/python" -m pip install -q -c requirements.lock -e ".${1:+[$1]}" >&2)
    echo "$wanted" >"$stamp"
}

# Puts the test environment's uv on the path. It does not read pip's settings, so it is told them.
need_uv() {
    need_environment test
    local settings index certificates
    settings=$("$venv/bin/python" -m pip config list)
    index=${PIP_INDEX_URL:-$(sed -n "s/^[a-z]*\.index-url='\(.*\)'/\1/p" <<<"$settings" | tail -n 1)}
    certificates=${PIP_CERT:-$(sed -n "s/^global\.cert='\(.*\)'/\1/p" <<<"$settings")}
    [[ -z $index ]] || export UV_DEFAULT_INDEX=${UV_DEFAULT_INDEX:-$index}
    [[ -z $certificates ]] || export SSL_CERT_FILE=${SSL_CERT_FILE:-$certificates}
    export PATH=$venv/bin:$PATH
}
