// A name from a design may hold anything, and must stay text in what an editor shows.

/** A notification turns `[text](target)` into a link. */
export function unlinked(message: string): string {
  return message.replaceAll('](', '] (');
}

/** In VS Code, a list, a lens and the status bar turn `$(name)` into an icon. */
export function iconless(label: string): string {
  return label.replace(/\$\((?=[\w~-]+\))/g, '\\$&');
}
