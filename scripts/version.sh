# Sets $version to the crate's version. Source it in the checkout.
version=$(sed -n 's/^version = "\(.*\)".*/\1/p' Cargo.toml)
