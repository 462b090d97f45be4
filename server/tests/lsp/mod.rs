mod analysis;
mod documents;
mod editing;
mod protocol;
mod settings;
