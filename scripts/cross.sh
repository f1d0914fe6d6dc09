# Shared by the scripts that build for other systems, from Debian's own packages. Source it in the checkout.
# Debian's Rust comes with its sources, so the standard library is built for each target.
# That Rust is older than `rust-version` in Cargo.toml, so it cannot compile newer standard library APIs.

cross_folder=${CARGO_TARGET_DIR:-$PWD/target}/cross
windows=x86_64-pc-windows-gnu

# needs PACKAGE...
needs() {
    if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2> /dev/null | grep -cx installed)" != $# ]; then
        echo "This needs: apt-get install --no-install-recommends $*" >&2
        return 1
    fi
}

# cross COMMAND TARGET ARGUMENT...
cross() {
    PATH=/usr/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$cross_folder \
        /usr/bin/cargo "$1" --locked --ignore-rust-version -Zbuild-std --target "$2" "${@:3}"
}
