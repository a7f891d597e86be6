// three.js, as Debian packages it, comes with no type declarations.
declare const THREE: any;
