import { useCallback, useEffect, useState } from 'preact/hooks';
import { type ChangeView, parseView, searchOf, type View } from '../model/view.js';

/** The URL is the only copy of the view, so links, reloads and the Back button all work. */
export function useView(): [View, ChangeView] {
  const [view, setView] = useState(() => parseView(location.search));

  useEffect(() => {
    const follow = (): void => setView(parseView(location.search));
    addEventListener('popstate', follow);
    return () => removeEventListener('popstate', follow);
  }, []);

  const change = useCallback<ChangeView>((fields) => {
    const current = parseView(location.search);
    // Changing the search clears the theme that set it.
    const search = searchOf({ ...current, ...('q' in fields && { theme: '', within: '' }), ...fields });
    if (search === searchOf(current)) return;
    // Typing on in the search box is one step in the history, not one a letter.
    const typing = current.q !== '' && Object.keys(fields).join() === 'q';
    history[typing ? 'replaceState' : 'pushState'](null, '', search ? `?${search}` : location.pathname);
    setView(parseView(search));
  }, []);

  return [view, change];
}
