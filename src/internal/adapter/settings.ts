/** The keys of Effect's own settings. They start in the same way on Effect 3 and 4. */

/** Whether `key` is that of one of Effect's own settings, which any number of layers may set. */
export const isSetting = (key: string): boolean =>
  /^effect\/(Clock|ConfigProvider|Console|ErrorReporter|Logger|Metric|Random|References|Scheduler|Scope|Tracer)\b/.test(
    key,
  )
