# shellcheck shell=bash
# What scripts/test and .ci/run both need. They source it from the top of the project.

# Installs Debian packages, through sudo unless we are root.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "These are missing, and only Debian's packages can be installed for you: $*" >&2
        exit 1
    fi
    echo "Installing $*" >&2
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    [[ $EUID -eq 0 ]] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Makes a Python environment in the folder $1 from the requirements file $2, unless it is up to date.
python_environment() {
    cmp -s "$2" "$1/requirements.txt" && return
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    python3 -m venv --clear "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2"
    cp "$2" "$1/requirements.txt"
}
