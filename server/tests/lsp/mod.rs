mod analysis;
mod documents;
mod protocol;
mod settings;
