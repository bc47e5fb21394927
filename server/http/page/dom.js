// Whatever the server sends is set as text, never as HTML.

export const element = (id) => document.getElementById(id);

// Only on a change, which spares the user's selection and a screen reader's patience.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Gives `list` so many children. They are reused, so that a refresh takes away neither the focus nor a click.
export function resize(list, count, template) {
  while (list.children.length > count) list.lastElementChild.remove();
  while (list.children.length < count) list.append(element(template).content.firstElementChild.cloneNode(true));
}
