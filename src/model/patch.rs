//! Sets one field of a document from what a person typed, as a flag or a form does.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Invalid;

/// Sets the field at a path such as `societies.pr`. Empty text clears it.
pub fn set_field<T: Serialize + DeserializeOwned>(document: &mut T, path: &str, text: &str) -> Result<(), Invalid> {
    let text = text.trim();
    let original = serde_json::to_value(&*document).map_err(|why| Invalid(why.to_string()))?;
    let with = |value: Option<Value>| {
        let (mut changed, mut names) =
            (original.clone(), path.split('.').map(|name| name.replace('-', "_")).collect::<Vec<_>>());
        let last = names.pop().unwrap_or_default();
        let holder = names.iter().try_fold(&mut changed, |outer, name| {
            Some(outer.as_object_mut()?.entry(name).or_insert_with(|| Value::Object(Default::default())))
        });
        let members =
            holder.and_then(Value::as_object_mut).ok_or_else(|| Invalid(format!("there is no field {path}")))?;
        match value {
            Some(value) => members.insert(last, value),
            None => members.remove(&last),
        };
        serde_json::from_value::<T>(changed).map_err(|why| Invalid(why.to_string()))
    };
    // The field's type is not known here, so the text is tried as itself, and then as what else it may mean.
    let literal = match text.to_lowercase().as_str() {
        "yes" | "y" => Some(Value::Bool(true)),
        "no" | "n" => Some(Value::Bool(false)),
        _ => serde_json::from_str(text).ok(),
    };
    let list = || Value::from_iter(text.split('|').map(str::trim));
    *document = with(Some(text.into()).filter(|_| !text.is_empty())).or_else(|why| {
        match why.0.contains("expected a sequence") {
            true => with(Some(literal.filter(Value::is_array).unwrap_or_else(list))),
            false if why.0.contains("input") || why.0.contains("premature") => {
                Err(Invalid(format!("'{text}' is not a date: write it as 2026-03-31")))
            }
            false => literal.and_then(|literal| with(Some(literal)).ok()).ok_or(why),
        }
    })?;
    Ok(())
}

/// The text of the field at a path, as `set_field` would take it back.
pub fn field_text(document: &impl Serialize, path: &str) -> String {
    fn text(value: &Value) -> String {
        match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            Value::Bool(flag) => if *flag { "yes" } else { "no" }.to_owned(),
            Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(" | "),
            other => other.to_string(),
        }
    }
    let value = serde_json::to_value(document).unwrap_or_default();
    text(path.split('.').fold(&value, |outer, name| &outer[name]))
}
