//! Values under indices that stay valid. A slot is never used twice, so no index can come to mean another value.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index(usize);

#[derive(Clone, Debug)]
pub struct Arena<T>(Vec<Option<T>>);

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Arena<T> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn insert(&mut self, value: T) -> Index {
        self.0.push(Some(value));
        Index(self.0.len() - 1)
    }

    pub fn remove(&mut self, index: Index) -> Option<T> {
        self.0.get_mut(index.0)?.take()
    }

    pub fn get(&self, index: Index) -> Option<&T> {
        self.0.get(index.0)?.as_ref()
    }

    pub fn get_mut(&mut self, index: Index) -> Option<&mut T> {
        self.0.get_mut(index.0)?.as_mut()
    }

    /// The indices must differ.
    pub fn get2_mut(&mut self, first: Index, second: Index) -> (Option<&mut T>, Option<&mut T>) {
        self.0.get_disjoint_mut([first.0, second.0]).map_or((None, None), |[a, b]| (a.as_mut(), b.as_mut()))
    }

    pub fn contains(&self, index: Index) -> bool {
        self.get(index).is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Index, &T)> {
        self.0.iter().enumerate().filter_map(|(slot, value)| Some((Index(slot), value.as_ref()?)))
    }

    pub fn len(&self) -> usize {
        self.iter().count()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<T> std::ops::Index<Index> for Arena<T> {
    type Output = T;

    fn index(&self, index: Index) -> &T {
        self.get(index).unwrap_or_else(|| unreachable!("abi_stable checks an index before it uses it"))
    }
}

impl<T> std::ops::IndexMut<Index> for Arena<T> {
    fn index_mut(&mut self, index: Index) -> &mut T {
        self.get_mut(index).unwrap_or_else(|| unreachable!("abi_stable checks an index before it uses it"))
    }
}
