//! Writes the extension's `protocol.ts` from the types that the server sends and takes.

use std::collections::BTreeMap;

use tower_lsp::jsonrpc::Result;
use ts_rs::{Config, TS, TypeVisitor};

use crate::backend::{Backend, Params};
use crate::pictures::Reply;
use crate::status::Status;

const UPDATE: &str = "UPDATE_DOCS=1 cargo test -p pipta-lsp typescript";

/// TypeScript declarations by name.
#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let config = Config::default();
        if T::output_path().is_none() {
            return;
        }
        let text = format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&config));
        match self.0.insert(T::ident(&config), text.clone()) {
            Some(known) => assert_eq!(known, text, "two types have one name"),
            None => T::visit_dependencies(self),
        }
    }
}

impl Declarations {
    /// A line of the table of requests, with the types that the handler has.
    fn request<Query: TS + 'static, Value: TS + 'static>(
        &mut self,
        name: &str,
        _handler: impl AsyncFn(&Backend, Params<Query>) -> Result<Reply<Value>>,
    ) -> String {
        self.visit::<Query>();
        self.visit::<Value>();
        let config = Config::default();
        format!("  'pipta/{name}': {{ params: {}; value: {} }};\n", Query::name(&config), Value::name(&config))
    }
}

#[test]
fn the_extension_has_the_same_types() {
    let mut types = Declarations::default();
    types.visit::<Status>();
    types.visit::<Reply<()>>();
    let requests = [
        types.request("automata", Backend::automata),
        types.request("zones", Backend::zones),
        types.request("parameters", Backend::parameters),
        types.request("valuation", Backend::valuation),
        types.request("implement", Backend::implement),
    ];
    let types = Vec::from_iter(types.0.into_values()).join("\n").replace(" \n", "\n");
    let text = format!("// Generated: {UPDATE}\n\n{types}\nexport interface Requests {{\n{}}}\n", requests.concat());
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../editors/vscode/src/protocol.ts");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap().replace("\r\n", "\n") == text, "protocol.ts is stale: {UPDATE}");
}
