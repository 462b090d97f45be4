mod analysis;
mod assists;
mod capabilities;
mod documents;
mod editing;
#[cfg(target_os = "linux")]
mod memory;
mod protocol;
mod settings;
mod typing;

use crate::support::ENDLESS;
use crate::support::client::{Client, URI};

/// A client whose document is being analysed, and will be for ever.
fn searching() -> Client {
    let mut client = Client::on(ENDLESS);
    client.state(URI, "analysing");
    client
}
