//! Many short lists, end to end.

#[derive(Default)]
pub(super) struct Lists<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Lists<T> {
    /// Adds to the list that has not been ended.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn end_list(&mut self) {
        self.ends.push(self.items.len());
    }

    pub fn get(&self, index: usize) -> Option<&[T]> {
        let start = index.checked_sub(1).map_or(Some(&0), |before| self.ends.get(before))?;
        Some(&self.items[*start..*self.ends.get(index)?])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..).map_while(|index| self.get(index))
    }

    pub fn append(&mut self, mut more: Self) {
        self.ends.extend(more.ends.iter().map(|end| self.items.len() + end));
        self.items.append(&mut more.items);
    }
}
