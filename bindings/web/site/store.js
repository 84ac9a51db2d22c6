// What outlives a reload. Each tab has its own work, and its own copy of the files dropped on it.
// The work is small and is kept at once, in sessionStorage. The files are large, and go to IndexedDB.

/** A closed tab leaves its files behind, so they are removed when they are this old. */
const LIFETIME_MS = 7 * 24 * 3600 * 1000;
/** Two sites on one host share their storage. */
const PREFIX = `arborlab ${new URL(".", import.meta.url).pathname}`;

/** @typedef {{ tab: string, name: string, blob: Blob, time: number }} KeptFile */

/**
 * A browser that is told to keep nothing throws at the first touch of its storage.
 * @param {"localStorage" | "sessionStorage"} storage
 * @param {string} key
 * @returns {string | undefined}
 */
function read(storage, key) {
  try {
    return globalThis[storage].getItem(`${PREFIX} ${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** @returns {string | undefined} */
export function keptWork() {
  return read("sessionStorage", "work");
}

/** @returns {string} */
function tabName() {
  const tab = read("sessionStorage", "tab") ?? crypto.randomUUID();
  sessionStorage.setItem(`${PREFIX} tab`, tab);
  return tab;
}

/** A new tab takes up the last unsaved work, whose own tab may have been closed by mistake. */
export function inheritWork() {
  const last = JSON.parse(read("localStorage", "last") ?? "{}");
  if (keptWork() || !last.work) return;
  for (const key of ["work", "tab"]) sessionStorage.setItem(`${PREFIX} ${key}`, last[key]);
}

function forgetLastWork() {
  const last = JSON.parse(read("localStorage", "last") ?? "{}");
  if (last.tab === tabName()) localStorage.removeItem(`${PREFIX} last`);
}

/** @param {string} work */
export function keepWork(work) {
  sessionStorage.setItem(`${PREFIX} work`, work);
  if (JSON.parse(work).is_unsaved) localStorage.setItem(`${PREFIX} last`, JSON.stringify({ tab: tabName(), work }));
  else forgetLastWork();
  localStorage.setItem(`${PREFIX} visited`, "yes");
}

export function discardWork() {
  forgetLastWork();
  for (const key of ["work", "tab"]) sessionStorage.removeItem(`${PREFIX} ${key}`);
}

/** @returns {boolean} */
export function isFirstVisit() {
  return !read("localStorage", "visited");
}

/**
 * Runs one transaction on the store of files.
 * @template T
 * @param {(files: IDBObjectStore) => T} work
 * @returns {Promise<T>}
 */
function withFiles(work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(PREFIX);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files", { keyPath: ["tab", "name"] });
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("files", "readwrite");
      const result = work(transaction.objectStore("files"));
      transaction.oncomplete = () => resolve(result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

/**
 * @param {string} name
 * @param {Blob} blob
 * @returns {Promise<void>}
 */
export async function keepFile(name, blob) {
  const tab = tabName();
  await withFiles((files) => files.put({ tab, name, blob, time: Date.now() }));
}

/**
 * This tab's files. It also removes the old files of other tabs.
 * @returns {Promise<KeptFile[]>}
 */
export function keptFiles() {
  const tab = read("sessionStorage", "tab");
  return withFiles((files) => {
    /** @type {KeptFile[]} */
    const own = [];
    const all = files.getAll();
    all.onsuccess = () => {
      for (const file of all.result) {
        if (file.tab === tab) own.push(file);
        else if (Date.now() - file.time > LIFETIME_MS) files.delete([file.tab, file.name]);
      }
    };
    return own;
  });
}
