mod analysis;
mod assists;
mod documents;
mod editing;
mod protocol;
mod settings;
mod typing;
