//! The results that are curves.

use super::Checker;
use crate::Profile;
use crate::format::ResultSpec;
use indexmap::IndexMap;

impl Checker<'_> {
    pub(super) fn is_profile(&self, name: &str) -> bool {
        self.resolved["results"][name].get("Profile").is_some()
    }

    pub(super) fn profiles(&mut self) -> IndexMap<String, Profile> {
        let mut names = self.names(&["results"]);
        names.retain(|name| self.is_profile(name));
        names.into_iter().filter_map(|name| self.profile(&name).map(|profile| (name, profile))).collect()
    }

    fn profile(&mut self, name: &str) -> Option<Profile> {
        let path = ["results", name];
        let ResultSpec::Profile { from, to, points, against, .. } = self.sound(&path)? else { return None };
        let (of, on) = self.on_field(name)?;
        let mesh = self.fields[&on.field].mesh.as_ref()?;
        let line = match (from, to) {
            (Some(from), Some(to)) => {
                let from = self.point(&["results", name, "from"], &from, &on);
                let ends = [from?, self.point(&["results", name, "to"], &to, &on)?];
                if ends[0] == ends[1] {
                    return self.report(
                        &["results", name, "to"],
                        "the line has no length",
                        "use `Probe` for a point",
                    );
                }
                Some((ends, points))
            }
            (None, None) if on.place.iter().all(|&entity| mesh.entity(entity).0.dimension() == 1) => None,
            (None, None) => {
                let help = "give `from` and `to`, or name a boundary of a 2D mesh";
                return self.report(&["results", name, "on"], "this place is not a line", help);
            }
            _ => return self.report(&path, "the line has only one end", "give both `from` and `to`"),
        };
        Some(Profile { of, on, line, against })
    }
}
