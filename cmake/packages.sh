# shellcheck shell=bash
# install_missing PACKAGE...: installs those of the Debian packages that are absent, and says so.
install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "dev: there is no apt here; if the build fails, install the equivalents of: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "dev: installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "dev: that needs root, and there is no sudo; ask for: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  # Standard input may be a trace on its way to raretail.
  "${as_root[@]}" apt-get update -qq </dev/null >&2 ||
    echo "dev: the package lists could not all be updated; trying with those at hand" >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >/dev/null
}
